"""Made-up figures for the readers' tests, and ways to save them."""

import math

import openpyxl

AGES = range(101)


def q(age, sex="male", year=2020):
    level = {"male": 3e-5, "female": 1.8e-5, "both": 2.4e-5}[sex] * 0.98 ** (year - 2020)
    return round(1 - math.exp(-0.0003 - level * math.exp(0.095 * age)), 6)


def m(age, sex="male", year=2020):
    return round(-math.log1p(-q(age, sex, year)), 9)


def alive(age, sex="male", year=2020):
    return round(100_000 * math.prod(1 - q(each, sex, year) for each in range(age)), 4)


def people(age, sex="male", year=2020):
    if sex == "both":
        return people(age, "male", year) + people(age, "female", year)
    return 50_000 + 7000 * (age % 7) - 400 * age + 900 * (sex == "female") + 10 * (year - 2020)


def rate(years):
    return round(0.02 + 0.0003 * years, 6)


def lines(*parts, sep=",", comma=False):
    """A text is a line as it stands, a tuple is a row, and anything else is several of those."""
    return "".join(
        (row if isinstance(row, str) else sep.join(_text(each, comma) for each in row)) + "\n"
        for row in _rows(parts)
    )


def _rows(parts):
    return [row for part in parts for row in ([part] if isinstance(part, (str, tuple)) else part)]


def _text(cell, comma):
    text = "" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    return text.replace(".", ",") if comma and isinstance(cell, float) else text


def save(folder, content, name="file"):
    """Text, bytes, or a workbook as rows by sheet. A cell may be a list of value and format."""
    if not isinstance(content, dict):
        path = folder / f"{name}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, parts in content.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(_rows(parts), start=1):
            for column, cell in enumerate([row] if isinstance(row, str) else row, start=1):
                value, code = cell if isinstance(cell, list) else (cell, "General")
                sheet.cell(line, column, value).number_format = code
    book.save(folder / f"{name}.xlsx")
    return folder / f"{name}.xlsx"
