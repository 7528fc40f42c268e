"""A base for a model's `Parameters`, where some settings switch others off."""

from pensionabm.base.parameters import Declared


class Settings(Declared):
    def without_effect(self) -> list[str]:
        """Notes on the parameters that were set, but that the other settings leave unused."""
        return [
            f"{name} has no effect with {setting}."
            for setting, names in self._unused().items()
            for name in names
            if name in self.model_fields_set
        ]

    def unused(self) -> dict[str, str]:
        """By each parameter that has no effect, the setting that switches it off."""
        return {name: setting for setting, names in self._unused().items() for name in names}

    def _unused(self) -> dict[str, list[str]]:
        """By a setting in force, the parameters that it leaves unused."""
        return {}
