import pytest
from hypothesis import given
from hypothesis import strategies as st

from taupaint import Distances, TaupaintError, io
from taupaint.io.distances import read_distance_table

RIGHT = Distances((("ANMO", 30.5), ("MIN", 1031.25), ("HRV", 42.0)))
BARE = "ANMO,30.5\nMIN,1031.25\nHRV,42\n"
CSV = "station,distance\n" + BARE
FORMS = [
    BARE,
    CSV,
    CSV.replace(",", " "),
    CSV.replace(",", ";").replace(".", ",").replace("\n", ";;\r"),
    BARE.replace(",", ": "),
    "sep=;\n" + CSV.replace(",", ";"),
    "Distances from the event of 2020\n\n" + CSV + ",\nTotal,1103.75\nMean,367.9\nMade by hand\n",
    "Event 12\n\n" + BARE + ",1103.75\n",
    "# sta dist\n" + BARE.replace(",", "\t").replace("\n", "  # checked\n"),
    'Distance (km),"Station\ncode",Note\n30.5,ANMO,"two\nlines"\n"1,031.25",MIN,"\n42,HRV,"\n',
    ",sta,az,dist\n,,deg,km\n0,ANMO,10,30.5\n1,MIN,20,1031.25\n2,HRV,30,42\n",
    "| station | distance |\n|---|---|\n| ANMO | 30.5 km |\n| MIN | 1031.25 km |\n| HRV | 42 km |",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "d.csv"

    def read(text, unit=None):
        path.write_bytes(text.encode("utf-16"))
        return read_distance_table(path, unit)

    return read


@pytest.mark.parametrize("text", FORMS)
def test_every_form_gives_the_same_distances(read, text):
    assert read(text).offsets == RIGHT


@pytest.mark.parametrize(
    "text", ["5\n7.5\n", "offset\n5,0\n7,5\n", "trace,offset\n1,5\n2,7.5\n", "5\n7.5\nTotal 12.5\n"]
)
def test_a_plain_list(read, text):
    assert read(text).offsets == (5, 7.5)


def test_a_list_along_one_line(read):
    assert read("5, 7.5, 10\n").offsets == (5, 7.5, 10)


def test_three_decimals_are_not_thousands(read):
    assert read("1.250\n31.500\n100\n").offsets == (1.25, 31.5, 100)


def test_what_is_left_out_is_noted(read):
    notes = " ".join(read(f"Event twelve\n{BARE}Total,1103.75\n").notes)
    assert "line 1, 'Event twelve'" in notes and "line 5, 'Total 1103.75'" in notes


def test_the_unit_comes_from_the_header_or_chooses_the_column(read):
    text = "net,sta,loc,dist_km,gcarc\nIU,A,0,111,1\nIU,A,10,222,2\n"
    assert (read(text).offsets.rows, read(text).unit) == ((("IU.A.00", 1), ("IU.A.10", 2)), "deg")
    assert read(text, "km").offsets.rows[1] == ("IU.A.10", 222)


@pytest.mark.parametrize("header", ["", "station,distance\n"])
@pytest.mark.parametrize("bad", ["3O.5", "n/a", "", "about 30", "#REF!"])
@pytest.mark.parametrize(("old", "line"), [("30.5", 1), ("1031.25", 2), ("42", 3)])
def test_a_bad_row_is_refused_with_its_line(read, header, bad, old, line):
    with pytest.raises(TaupaintError, match=rf"d\.csv: On line {line + bool(header)},"):
        read(header + BARE.replace(old, bad))


def test_doubts_are_refused(read, tmp_path):
    with pytest.raises(TaupaintError, match=r"line 5, HRV .* line 4"):
        read(CSV + "HRV,43\n")
    with pytest.raises(TaupaintError, match="Add a header"):
        read("ANMO,30.5,120\nHRV,42,80\n")
    with pytest.raises(TaupaintError, match="names no distance"):
        read("station,azimuth\nANMO,120\nHRV,80\n")
    with pytest.raises(TaupaintError, match="no such file"):
        io.read_offsets(tmp_path / "none.csv")


PIECES = ["", *',;.\t \n"#=-e01(\0', "nan", "1e999", "Total", "distance"]


@given(
    st.sampled_from(FORMS),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 9), st.sampled_from(PIECES))),
)
def test_a_damaged_table_is_read_or_refused(read, text, changes):
    for place, length, piece in changes:
        text = text[:place] + piece + text[place + length :]
    try:
        assert read(text).offsets
    except TaupaintError as error:
        assert str(error).startswith("d.csv: ")


@pytest.mark.parametrize("rows", ["1.0,812.5\n2.0,1204.25\n", "1,812.5 m\n2,1204.25 m\n"])
def test_numbered_traces_are_a_plain_list(read, rows):
    assert read("Trace,Offset (m)\n" + rows).offsets == (812.5, 1204.25)


@pytest.mark.parametrize("text", ["Trace,Offset (m)\n1,\n2,\n3,\n", "Trace\n1\n2\n3\n"])
def test_trace_numbers_are_never_taken_for_distances(read, text):
    with pytest.raises(TaupaintError, match=r"distance is missing|names no distance"):
        read(text)


@pytest.mark.parametrize("header", ["Offset, m", "Offset,m", "Offset (m)"])
@pytest.mark.parametrize("rows", ["812,5\n1204,25\n", "812,5 m\n1204,25 m\n"])
def test_one_column_with_its_unit_and_decimal_commas(read, header, rows):
    table = read(f"{header}\n{rows}")
    assert (table.offsets, table.unit) == ((812.5, 1204.25), "m")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("# Distances in km\n" + BARE, "km"),
        ("Event at a depth of 33 km\n\n" + CSV, None),
        ("station,distance,unit\n" + BARE.replace("\n", ",km\n"), "km"),
        ("station,event distance (km)\n" + BARE, "km"),
        ("az,net,station,distance\ndeg,,,km\n" + "9,,ANMO,30.5\n8,,MIN,1031.25\n7,,HRV,42", "km"),
    ],
)
def test_the_unit_is_found_wherever_it_is_named(read, text, unit):
    table = read(text)
    assert (table.offsets, table.unit) == (RIGHT, unit)


def test_a_null_value_is_no_distance(read):
    with pytest.raises(TaupaintError, match="line 5, the distance -12345 stands for a missing"):
        read(CSV + "PFO,-12345\n")
    assert read("-999\n-974\n").offsets == (-999, -974)
