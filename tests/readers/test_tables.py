import io
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fomlab as fl
from fomlab.readers import files

PAYOFFS = [[1.5, -2, 0.25], [0, 3, -1]]
CLEAN = ",é,b c,d\nup,1.5,-2,0.25\ndown,0,3,-1\n"
LABELED = {
    "clean": CLEAN,
    "corner": "move" + CLEAN,
    "no corner": CLEAN[1:],
    "title": "Payoffs, 2nd try\n\n" + CLEAN,
    "padded title": "Round 2,,,\n,,,\n" + CLEAN,
    "comment": "# made in 2020\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing": CLEAN.replace("\n", ",,\n"),
    "indented": "".join(",," + line for line in CLEAN.splitlines(keepends=True)),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted commas": ',é,b c,d\nup,"1,5",-2,"0,25"\ndown,0,3,-1',
    "tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding": CLEAN.replace(",", " , "),
    "aligned": 'Game 2 of 3 today\n\n        é  "b c"     d\n'
    "up    1.5     -2  0.25\ndown    0      3    -1\n",
    "spelled": ",é,b c,d\nup,3/2,−2,25%\ndown,-0,+3.0E0,−100 %\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="game.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet() if i else book.active
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("name", LABELED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_every_way_of_saving_gives_the_same_game(save, name, encoding):
    game = fl.read_game(save(LABELED[name].encode(encoding), "GAME.CSV"))
    assert game.payoffs.tolist() == PAYOFFS
    assert (game.rows, game.columns) == (["up", "down"], ["é", "b c", "d"])


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2,0.25\n0,3,-1",
        "1.5 -2  .25\n 0\t3 -1",
        "1,5 -2 0,25\n0 3 -1",
        "1,5;-2;0,25\n0;3;-1",
        "My game\n1.5,-2,0.25\n0,3,-1",
        "a,b,c\n1.5,-2,0.25\n0,3,-1",
        "u,1.5,-2,0.25\nd,0,3,-1",
        ",0,1,2\n0,1.5,-2,0.25\n1,0,3,-1",
        "Title\n,10,x,30\n7,1.5,-2,0.25\nJ,0,3,-1",
    ],
)
def test_with_and_without_labels(save, text):
    assert fl.read_game(save(text, "game.txt")).payoffs.tolist() == PAYOFFS


@pytest.mark.parametrize(
    ("text", "payoffs"),
    [
        ("7", [[7]]),
        ("1\n2", [[1], [2]]),
        ("1,2", [[1, 2]]),
        ("a,1\nb,2", [[1], [2]]),
        (",a\nb,2", [[2]]),
        ('"1,234.5",2\n"1,000",3', [[1234.5, 2], [1000, 3]]),
        ("1.234,5;2\n1.000;1,250", [[1234.5, 2], [1000, 1.25]]),
        ("1e-999999999,1", [[0, 1]]),
    ],
)
def test_small_tables_and_grouped_digits(save, text, payoffs):
    assert fl.read_game(save(text)).payoffs.tolist() == payoffs


@pytest.mark.parametrize(
    ("label", "page"), [("Café", "cp1252"), ("Größe", "cp1252"), ("Камень и ножницы", "cp1251")]
)
def test_a_code_page_is_guessed_aloud(save, label, page):
    with pytest.warns(UserWarning, match=f"read as {page}"):
        assert fl.read_game(save(f",{label}\nx,1".encode(page))).columns == [label]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (",a\nb,1\nTotal,1", 'row "Total" is the sum of the others, and is left out'),
        (",-1\n2,3", "read as labels"),
        ("3,3\t0,5\n5,0\t1,1", "not a pair"),
        ("u,1,2\nm,2,-3\nd,-3,4", "first row is read as data"),
    ],
)
def test_a_doubtful_reading_comes_with_a_notice(save, text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        fl.read_game(save(text))


@pytest.mark.parametrize("separator", "\t;,")
def test_a_number_in_a_label_is_not_data(save, separator):
    text = "Row 1|3|4\nRow 2|5|6".replace("|", separator)
    game = fl.read_game(save(text, "game.txt"))
    assert game.payoffs.tolist() == [[3, 4], [5, 6]] and game.rows == ["Row 1", "Row 2"]


@pytest.mark.parametrize("separator", "\t;,|")
@pytest.mark.parametrize("title", ["", "My game\n"])
@pytest.mark.parametrize("corner", ["", "move"])
@pytest.mark.parametrize("payoffs", [[[0.5]], [[5]], [[3, 4]], [[3], [4]], [[1, 0], [7, 2]]])
def test_a_number_in_a_header_is_not_data(save, separator, title, corner, payoffs):
    rows = [f"row {i + 1}" for i in range(len(payoffs))]
    columns = [f"column {j + 1}" for j in range(len(payoffs[0]))]
    lines = [[corner, *columns]]
    lines += [[row, *map(str, numbers)] for row, numbers in zip(rows, payoffs, strict=True)]
    game = fl.read_game(save(title + "".join(separator.join(line) + "\n" for line in lines)))
    assert (game.payoffs.tolist(), game.rows, game.columns) == (payoffs, rows, columns)


def test_a_comma_in_a_title_leaves_spaces_as_the_separator(save):
    game = fl.read_game(save("Payoffs, again\n1,5 2\n3,5 4\n", "game.txt"))
    assert game.payoffs.tolist() == [[1.5, 2], [3.5, 4]]


def test_workbooks(save):
    rows = [
        ["My game"],
        [],
        [None, None, "é", "b c", "d"],
        [None, "up", *PAYOFFS[0]],
        [None, "down", 0, "3", "−1"],
    ]
    with pytest.warns(UserWarning, match="left out Sheet2"):
        game = fl.read_game(save(workbook([], rows, [[1], [2]]), "game.XLSX"))
    assert game.payoffs.tolist() == PAYOFFS and game.rows == ["up", "down"]


def test_a_cover_sheet_without_numbers_is_passed_over(save):
    notes = [["Our game of 2024"], ["See the next sheet"]]
    with pytest.warns(UserWarning, match='read the sheet "Sheet1", and left out Sheet.'):
        game = fl.read_game(save(workbook(notes, PAYOFFS), "game.xlsx"))
    assert game.payoffs.tolist() == PAYOFFS
    with pytest.raises(ValueError, match="no visible sheet holds a number"):
        fl.read_game(save(workbook(notes), "notes.xlsx"))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (
            ",Rock,Paper\n\n\nRock,0,n/a\nPaper,1,0",
            "game.csv",
            ', row 4, column "Paper": "n/a" is not a number.',
        ),
        ("n/a,1\n2,3", "game.csv", ', row 1, column 1: "n/a" is not'),
        (
            "oops,1\n2,3",
            "game.csv",
            ", row 1, column 1: .* leave the table's top left cell empty",
        ),
        ("nan,inf\n2,3", "game.csv", ', row 1, column 1: "nan" is not'),
        ("1,2\n3,1_0", "game.csv", ', row 2, column 2: "1_0" is not'),
        ("1,,3\n4,5,6", "game.csv", ", row 1, column 2: the cell is empty"),
        ("1,2\n3\n4", "game.csv", ", row 2, column 2: the cell is empty"),
        ("$1,2\n$4,5", "game.csv", ', row 1, column 1: ".1" is not'),
        ("$1,$2\n4,5", "game.csv", ', row 1, column 1: ".1" is not'),
        (",a,b\nx,,\ny,1,2", "game.csv", ', row 2, column "a": the cell is empty'),
        (",,\n,,", "game.csv", ": the file holds no table"),
        ("1,2\n3", "game.csv", ", row 2, column 2: the cell is empty"),
        (",a,b\nx,1\ny,2", "game.csv", ', row 2, column "b": the cell is empty'),
        ("1,234;2\n3;4", "game.csv", ', row 1, column 1: "1,234" is ambiguous'),
        ("1,5;2.5", "game.csv", ', row 1, column 2: .* whose decimal mark is ","'),
        ("a b\n0 1 2\n1 3 4", "game.txt", ", row 1: this is ambiguous"),
        ("1e999999999,1", "game.csv", ", row 1, column 1: .* too large"),
        ("1/0,1", "game.csv", ", row 1, column 1: .* divides by zero"),
        ("1,\x1b[2J\n1,2", "game.csv", r', row 1, column 2: "\\x1b\[2J" is not'),
        ("", "game.csv", ": the file is empty"),
        ("\ufeff \n", "game.csv", ": the file is empty"),
        ("only,words", "game.csv", ": the file holds no table"),
        ("1,2", "game.pdf", ": unknown format .pdf"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "game.csv", ": unknown format"),
        (CLEAN.encode("utf-16")[:-1], "game.csv", ": .* cut off"),
        (workbook([[1]])[:999], "game.xlsx", ": .* cut off or damaged"),
        (workbook([[1, "=A1+1", 3]]), "game.xlsx", ", row 1, column B: this formula has no"),
    ],
    ids=lambda value: str(value)[:20] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_file_the_place_and_the_cause(save, content, name, message):
    with pytest.raises(ValueError, match=f"^{re.escape(name)}{message}"):
        fl.read_game(save(content, name))


def test_the_limits(save, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as bomb:
        bomb.writestr("xl/sharedStrings.xml", bytes(files.MOST_BYTES + 1))
    for path, limit in [
        (tmp_path / "huge.csv", "200 MB"),
        (tmp_path / "bomb.xlsx", "200 MB"),
        (save(("1," * 5099 + "1\n") * 5100), "25 million"),
        (save(("1 " * 5100 + "\n") * 5100, "a.txt"), "25 million"),
        (save("1\n" * 6000 + "1," * 6000, "ragged.csv"), "25 million"),
    ]:
        with pytest.raises(ValueError, match=limit):
            fl.read_game(path)
    assert files.MOST_CELLS_WITH_LABELS > 5001**2  # 5000 × 5000, and labels on both sides


@pytest.mark.parametrize(
    "text",
    [
        "buyer,tea,jam,budget\nAnn,2,1,3\nBo,0,3,1\nsupply,4,5,\n",
        "Market day\n;BUDGET;tea;jam\n Supply ;;4;5\nAnn;3;2;1\nBo;1;0;3,0\n",
        "Buyer,tea,jam,Budget ($)\nAnn,2,1,3\nBo,0,3,1\nsupply:,4,5",
        "name\ttea\tjam\tBudget\nAnn\t2\t1\t3\nBo\t0\t3\t1\nSUPPLY\t4\t5\n",
    ],
)
def test_markets_with_budgets_and_supplies(save, text):
    market = fl.read_market(save(text))
    assert market.values.tolist() == [[2, 1], [0, 3]] and (market.buyers, market.goods) == (
        ["Ann", "Bo"],
        ["tea", "jam"],
    )
    assert_allclose([market.budgets, market.supplies], [[3, 1], [4, 5]])


def test_an_empty_value_is_no_bid_with_a_notice(save):
    with pytest.warns(UserWarning, match='no bid .2, the first in row 2, column "tea"'):
        assert fl.read_market(save("buyer,tea,jam\n1,,1\n2,2,\n")).values.tolist() == [
            [0, 1],
            [2, 0],
        ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",tea\nAnn,-1", 'row 2, column "tea": -1 is negative'),
        (",tea,budget\nAnn,1,\nBo,1,1", 'row 2, column "budget": the budget is empty'),
        (",tea\nAnn,0\nBo,1", "Ann has money but values nothing"),
        (",budget,tea,Budget\nAnn,1,1,1", "more than one budget"),
        (",Ann,Bo\ntea,1,2\nbudget,1,1", "transposed"),
        (",budget\nAnn,1", "one buyer and one good"),
        ('NFG 1 R "" { "a" "b" } { 1 1 } 0 0', "this is a game file"),
    ],
)
def test_bad_markets_are_refused(save, text, message):
    with pytest.raises(ValueError, match=f"^market.csv.*{message}"):
        fl.read_market(save(text, "market.csv"))


@given(
    source=st.sampled_from([*LABELED.values(), "buyer,a,budget\nx,1,2\nsupply,3"]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 60),
            st.integers(0, 9),
            st.sampled_from([b"", b",", b"\n", b'"', b"\xff", b"\0", b"e9", b" "]),
        ),
        max_size=4,
    ),
)
def test_damaged_tables_give_a_problem_or_a_clear_error(tmp_path_factory, source, edits):
    data, path = bytearray(source.encode()), tmp_path_factory.getbasetemp() / "damaged.csv"
    for at, length, new in edits:
        data[at : at + length] = new
    path.write_bytes(data)
    for read in fl.read_game, fl.read_market:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                problem = read(path)
        except ValueError as error:
            assert re.match(
                r"damaged.csv(, row \d+|: (the|unknown|a market|there|.* (has|should)))",
                str(error),
            )
        else:
            assert np.isfinite(problem.gap(problem.start))
