"""Users' files."""

from .members import read_members

__all__ = ["read_members"]
