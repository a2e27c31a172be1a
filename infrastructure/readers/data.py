"""The way in for market, product, position, open interest, order and fair value files."""

from collections.abc import Mapping
from datetime import date
from functools import partial

from exday.domain.errors import BadInput
from exday.domain.inputs import DataFile
from exday.infrastructure.readers import limits
from exday.infrastructure.readers.aligned import aligned_grid
from exday.infrastructure.readers.book_tables import FAIR_VALUES, OPEN_INTEREST, ORDERS
from exday.infrastructure.readers.decoding import decode_text
from exday.infrastructure.readers.delimited import delimited_header
from exday.infrastructure.readers.estimator import ESTIMATOR
from exday.infrastructure.readers.faults import BadColumns, UnknownColumns, UnknownFormat, quoted
from exday.infrastructure.readers.files import File, open_file
from exday.infrastructure.readers.fixed_formats import read_fixed_format
from exday.infrastructure.readers.headers import find_header, nearest_header
from exday.infrastructure.readers.layouts import Part
from exday.infrastructure.readers.naming import Naming
from exday.infrastructure.readers.positions_table import POSITIONS
from exday.infrastructure.readers.product_tables import PRODUCT_LIST, PRODUCTS
from exday.infrastructure.readers.series_table import SERIES

__all__ = ["naming_of", "open_file", "read_data", "read_parts"]

_LAYOUTS = (ORDERS, ESTIMATOR, POSITIONS, FAIR_VALUES, SERIES, OPEN_INTEREST, PRODUCT_LIST, PRODUCTS)
"""The first that fits wins: a positions table may also have the columns of a series table."""
_NEAREST = (POSITIONS, SERIES)
_KNOWN = (
    "exday loads Eurex's settlement file, product lists and API replies, the margin estimator's positions, and tables "
    "with a product column and one of: settlement_price, long and short, net, open_interest, order_id, fair_value, "
    "type, isin, standard_size."
)
_OTHER_FORMATS = {
    b"%PDF": ("The file is a PDF, not a table.", "If it is a notice, give it to `exday announce`."),
    b"\xd0\xcf\x11\xe0": ("The file is an old or encrypted Office file.", "Save it as xlsx or CSV, with no password."),
    b"\x1f\x8b": ("The file is packed with gzip.", "Unpack it and load the file itself."),
}
_OURS = (POSITIONS, SERIES, PRODUCTS, OPEN_INTEREST, ORDERS, FAIR_VALUES)
COLUMNS = list(dict.fromkeys(name for layout in _OURS for name in layout.columns))
"""What a user may say that a heading means."""
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def read_data(file: File) -> list[DataFile]:
    """What a file says, known by its content. Raises `UnknownFormat` for one that is no data file at all."""
    return [data for _, data in read_parts(file, Naming())]


def naming_of(columns: Mapping[str, str] | None, account: str | None, day: date | None) -> Naming:
    return Naming(columns, COLUMNS, account=account, date=day)


def read_parts(file: File, naming: Naming) -> list[Part]:
    limits.check_size(len(file.content), limits.FILE_BYTES, file.name)
    return _read_archive(file, naming) if file.content.startswith(_ZIP) else [(file.name, _read_text(file, naming))]


def _read_archive(file: File, naming: Naming, *, nested: bool = False) -> list[Part]:
    from exday.infrastructure.readers.archives import only_member, opened_archive
    from exday.infrastructure.readers.sheets import Sheets
    from exday.infrastructure.readers.workbooks import check_workbook, is_workbook, sheet_grids

    member = None
    with opened_archive(file) as archive:
        if is_workbook(archive):
            check_workbook(archive, file.name)
            visible, hidden = sheet_grids(file, archive)
        elif "META-INF/manifest.xml" in archive.namelist():
            raise BadInput("The file is an OpenDocument file.", "Save it as xlsx or CSV.", file=file.name)
        elif nested:
            raise BadInput("The archive holds another archive.", "Unpack it and load the file itself.", file=file.name)
        else:
            member = only_member(archive, file.name)
    if member is not None:
        is_packed = member.content.startswith(_ZIP)
        return _read_archive(member, naming, nested=True) if is_packed else read_parts(member, naming)
    if parts := Sheets(file.name, _LAYOUTS, _NEAREST, naming).read(visible, hidden):
        return parts
    raise UnknownFormat("No visible sheet of the workbook has a header that exday knows.", _KNOWN, file=file.name)


def _read_text(file: File, naming: Naming) -> DataFile:
    for mark, (cause, remedy) in _OTHER_FORMATS.items():
        if file.content.startswith(mark):
            raise UnknownFormat(cause, remedy, file=file.name)
    text = decode_text(file)
    if not text or text.isspace():
        raise BadInput("The file is empty.", "Export or download it again.", file=file.name)
    limits.check_limit(text.count("\n") or text.count("\r"), limits.LINES, "lines", file.name)
    if data := read_fixed_format(file.name, text):
        return data
    find = partial(find_header, layouts=_LAYOUTS, naming=naming)
    grid = aligned_grid(file.name, text)
    header = find(grid) if grid else delimited_header(file.name, text, find)
    near = (
        None if header else delimited_header(file.name, text, partial(nearest_header, layouts=_NEAREST, naming=naming))
    )
    if found := header or near:
        try:
            table = found.table()
        except BadColumns as misfit:
            raise UnknownColumns.like(misfit) if len(misfit.lacking) > 1 else misfit from None
        if header:
            return table.layout.read(table)
    first = next(filter(str.strip, text[:10_000].splitlines()), "")
    raise UnknownFormat(f"The file has no header that exday knows; it begins {quoted(first)}.", _KNOWN, file=file.name)
