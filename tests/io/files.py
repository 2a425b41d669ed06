"""Small files for the readers."""

import io
import zipfile

import openpyxl


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


def workbook(rows, merged=(), formats=None, change=None):
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    for span in merged:
        sheet.merge_cells(span)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    if change:
        change(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()
