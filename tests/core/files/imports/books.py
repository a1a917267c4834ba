import io

import openpyxl


def workbook(sheets, adjust=lambda book: None):
    """The bytes of an xlsx file with these rows, by sheet name, after an empty first sheet."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    adjust(book)
    book.save(data := io.BytesIO())
    return data.getvalue()
