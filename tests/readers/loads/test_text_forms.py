import pytest

from lifemap.errors import InputError
from lifemap.readers.loads import is_history
from tests.readers.loads.files import loads, read

LOAD = [1200.5, -2.25, 7.0]
WITH_TIME = {
    "comma": "time [s],Fz [N]\n0,1200.5\n0.5,-2.25\n1,7\n",
    "semicolon": "Zeit (s);Fz (N)\n0;1200,5\n0,5;-2,25\n1;7",
    "tab": "t\tFz [N]\t\n0\t1200,5\t\n0,5\t-2,25\t\n1\t7\t\n",
    "bar": "time | Fz [N]\n-----|-----\n0 | 1200.5\n0.5 | -2.25\n1 | 7\n",
    "spaces": "  time [s]   Fz [N]\n  0  1200.5\n0.5\t -2.25\n  1  7  \n",
    "spaces and commas": "time Fz[N]\n0,0 1200,5\n0,5 -2,25\n1,0 7,0\n",
    "sep line": "sep=;\ntime;Fz [N]\n0;1200.5\n0.5;-2.25\n1;7\n",
    "quoted decimal commas": '"time","Fz [N]"\n"0","1200,5"\n"0,5","-2,25"\n"1","7"\n',
    "thousands commas": 'time,Fz [N]\n0,"1,200.5"\n0.5,-2.25\n1,7\n',
    "thousands points": "time;Fz [N]\n0;1.200,5\n0,5;-2,25\n1;7\n",
    "thousands spaces": "time;Fz [N]\n0;1\u202f200,5\n0,5;−2,25\n1;7\n",
    "thousands apostrophes": "time;Fz [N]\n0;1'200.5\n0.5;-2.25\n1;7\n",
    "fortran": "time Fz[N]\n0.0D+00 0.12005D+04\n.5d0 -0.225+001\n1. +7E0\n",
    "unit row": "time,Fz\nms,N\n0,1200.5\n500,-2.25\n1000,7\n",
    "titles": "Rig 4, run 2\n\nRate,2\nDate:,2024-03-01\n"
    "time,Fz\n[s],[N]\n\n0,1200.5\n.5,-2.25\n1,7",
    "comments": "# a, 5\ntime,Fz [N]\n0,1200.5 # top\n% b\n,\n \n0.5,-2.25\n1,7\n,,\n// end\n",
    "commented header": "# made by a script\n# time Fz[N]\n0 1200.5\n0.5 -2.25\n1 7\n",
    "break in a name": 'time,"Fz\n[N]"\n0,1200.5\n0.5,-2.25\n1,7\n',
    "spaced units": "time Fz\n(s) (N)\n0 1200.5\n0.5 -2.25\n1 7\n",
    "details": "Zeit 1\tFz\ns\tN\nT0 =0\tT0 =0\ndt =5\tdt =5\n0\t1200,5\n0,5\t-2,25\n1\t7\n",
    "labview": "X_Value\tFz [N]\tComment\n0\t1200.5\n0.5\t-2.25\n1\t7\n",
    "time last": "Fz [N],time_ms\n1200.5,0\n-2.25,500\n7,1000\n",
    "pandas": ",time,Fz [N]\n0,0,1200.5\n1,0.5,-2.25\n2,1,7\n",
    "index": "Sample,Elapsed Time,Fz [N]\n1,0,1200.5\n2,0.5,-2.25\n3,1,7\n",
    "remarks": 'time,Fz [N],note\n0,1200.5,"a, b"\n0.5,-2.25,"c\nd"\n1,7\n',
    "ditto marks": 'time,Fz [N],note\n0,1200.5,on\n0.5,-2.25,"\n1,7,"\n',
    "iso": "when,Fz [N]\n2024-03-01T10:00:00,1200.5\n2024-03-01T10:00:00.5,-2.25\n"
    "2024-03-01T11:00:01+01:00,7\n",
    "midnight": "Datum;Uhrzeit;Fz [N]\n31.01.2024;23:59:59,5;1200,5\n01.02.2024;00:00:00,0;-2,25\n"
    "01.02.2024;00:00:00,5;7\n",
    "noon": "when,Fz [N]\n1/2/2024 11:59:59.5 AM,1200.5\n1/2/2024 12:00:00 PM,-2.25\n"
    "1/2/2024 12:00:00.5 PM,7\n",
    "stamps and spaces": "time Fz[N]\n2024-03-01 10:00:00.0 1200.5\n2024-03-01 10:00:00.5 -2.25\n"
    "2024-03-01 10:00:01.0 7\n",
}


@pytest.mark.parametrize("form", WITH_TIME)
def test_every_form_reads_the_same(tmp_path, form):
    history = read(tmp_path, WITH_TIME[form])
    assert loads(history) == [LOAD]
    assert (history.channel().name, history.channel().unit, history.interval) == ("Fz", "N", 0.5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings(tmp_path, encoding, end):
    text = "Zeit;Dehnung [µm/m]\n0;1,5\n1;-2\n".replace("\n", end)
    channel = read(tmp_path, text.encode(encoding)).channel()
    assert (channel.unit, channel.values.tolist()) == ("µm/m", [1.5, -2])


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("  +1\n-2\n3", [[1, -2, 3]], None),
        ("about 12\n1\n-2\n", [[1, -2]], "line 1: 'about 12' was taken for the column's name"),
        ("load\nkN\n1\n-2\n", [[1, -2]], None),
        ("1,\n-2,\n3,\n", [[1, -2, 3]], None),
        ("5,1\n3,-2\n4,7\n", [[5, 3, 4], [1, -2, 7]], None),
        ("a,b\n5,1\n3,2\n", [[5, 3], [1, 2]], None),
        ("# a,b\n5,1\n3,2\n", [[5, 3], [1, 2]], None),
        ("sep=,\n5,1\n3,2\n", [[5, 3], [1, 2]], None),
        ("decimal=,\n5,1\n3,2\n", [[5.1, 3.2]], None),
        ("decimal=.\n5,100\n-3,200\n", [[5100, -3200]], "thousands"),
        ("10:00:00,5\n10:00:01,3\n", [[5, 3]], None),
        ("time,1,2\n0,5,1\n1,3,2\n", [[5, 3], [1, 2]], None),
        ("time,1A,2A\n0,5,1\n1,3,2\n", [[5, 3], [1, 2]], None),
        ("T [N m],F\n1,5\n2,3\n3,4\n", [[1, 2, 3], [5, 3, 4]], None),
        ("T,F\n4,5\n2,3\n3,4\n", [[4, 2, 3], [5, 3, 4]], None),
        ("load,strain\n0,5\n1,3\n2,4\n", [[0, 1, 2], [5, 3, 4]], None),
        ("time,F\n0,1.234\n1,-2.345\n", [[1.234, -2.345]], None),
        ("t;F\n0,0;1,234\n0,5;-2,345\n", [[1.234, -2.345]], None),
        ("Kraft\n1,5\n-2,25\n", [[1.5, -2.25]], "decimal comma"),
        ("Force, kN\n1,5\n-2,25\n", [[1.5, -2.25]], "decimal comma"),
        ("1,5\n7\n-2,25\n", [[1.5, 7, -2.25]], "decimal comma"),
        ("1 200,5\n7,5\n-2 000,25\n", [[1200.5, 7.5, -2000.25]], "decimal comma"),
        ("1,200.5\n7.5\n-2,000.25\n", [[1200.5, 7.5, -2000.25]], None),
        ("0,5\n1,30\n2,7\n", [[5, 30, 7]], "two columns"),
        ("1.234\n-2.345\n", [[1.234, -2.345]], "decimals or thousands"),
        ("t;F\n0;1,234\n1;-2,345\n", [[1.234, -2.345]], "decimals or thousands"),
        ("t\tF\n0.0\t1,234\n0.5\t-950\n", [[1234, -950]], "thousands"),
        ("My test\nload\n1\n-2\n", [[1, -2]], "'My test' was skipped"),
        ("Test run 4\n0 5\n0.5 3\n", [[5, 3]], "'Test run 4' was skipped"),
        ("1\n\n-2\n", [[1, -2]], "line 2: empty rows"),
        ("0 5\n0.1 3\n0.4 4\n", [[5, 3, 4]], "column 1 only rises"),
        ("x,F\n0,5\n0.1,3\n0.2,4\n", [[5, 3, 4]], r"column 1 (x) only rises"),
        (",0\n0,1.5\n1,-2.5\n", [[1.5, -2.5]], "count of the rows"),
        ("0\n0.1\n0.2\n", [[0, 0.1, 0.2]], "kept as a load"),
        ("t,F\n0,5\n1,3\n\n0.5,4\n1.5,6\n", [[5, 3, 4, 6]], "line 5: column 1 (t) runs backwards"),
        ("t,F\n0,5\n1,3\n2,4\n9,6\n", [[5, 3, 4, 6]], "line 5: column 1 (t) jumps by 7"),
        ("index,F\n0,5\n1,3\n2,4\n4,6\n", [[5, 3, 4, 6]], "line 5: column 1 (index) jumps by 2"),
        ("t,F,M\n0,5,\n1,3,\n", [[5, 3]], "column 3 (M) holds no numbers"),
    ],
)
def test_what_is_assumed_is_said(tmp_path, text, expected, warning):
    history = read(tmp_path, text)
    assert loads(history) == expected
    assert warning in " ".join(history.warnings) if warning else history.warnings == []


@pytest.mark.parametrize(
    "bad", ["", "NaN", "inf", "1e999", "n/a", "#N/A", "#DIV/0!", "####", "***", "oops", "1.2.3",
            "12kN", "1_0", "0x10", "(5)", "5-", "1e", "--1"]
)  # fmt: skip
@pytest.mark.parametrize("row", [0, 2, 4])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize(
    ("header", "separator"), [("time,Fz\n", ","), ("", ";"), ("", "\t"), ("", " "), ("a b\n", " ")]
)
def test_a_bad_cell_is_refused_with_its_line(tmp_path, header, separator, column, row, bad):
    rows = [[f"{i}.5", f"{(-2) ** i}.25"] for i in range(5)]
    rows[row][column] = bad
    with pytest.raises(InputError, match=f"line {row + 1 + bool(header)}:"):
        read(tmp_path, header + "\n".join(map(separator.join, rows)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("\n \n# nothing\n", "no data"),
        ("time,load\n", "line 1: no row"),
        ("a,b,c\n1,-2,3\n", "only row"),
        ("time [s]\n0\n1\n", "no load"),
        ("time,load\n0,\n1,\n", "no load"),
        ("NaN\n1\n2\n", "line 1"),
        ("1O0\n1\n2\n", "line 1"),
        ("load\nabc\n1\n2\n", "line 2"),
        ("load\n-\n1\n2\n", "line 2"),
        ("load\n1\n#N/A\n2\n", "line 3"),
        ('load\n1\n""\n2\n', "line 3"),
        ("1\n2\noops\n3\n4\n5\n6\n7\n", "line 3"),
        ("t,F\nabc,def\n0,1\n1,2\n", "line 2"),
        ("t,F\ns,N\nabc,def\n0,1\n1,2\n", "line 3"),
        ("t,F\n0,1\nt,M\n1,2\n2,3\n3,4\n", "line 3"),
        ("t,F\n0,1\n1,2\nTotal,3\n", "line 4"),
        ("t,F\n0,1.5\n1,2.5,9\n2,3.5\n", "line 3: '9' stands in column 3"),
        ("t,F\n0,1,12,5\n0,2,13,5\n", "line 2: '12' stands in column 3"),
        ("t,F\n0,1.5\n1,2.5\n2", "line 4: column 2 .F. has no value"),
        ("0,1\n1,5\n2,3\n3,4\n4", "line 5: column 2 has no value"),
        ("t,F,M\n0,1,\n1,2,\n2,1,\n3,2,5\n", "line 2: 'M'"),
        ("1,5\n-2,25\n3,0\n", "one number or two columns"),
        ("1,234\n-2,345\n", "one number or two columns"),
        ("F\n1,234\n-2,345\n", "decimals or thousands"),
        ("t;F\n0;1.234\n1;-2.345\n", "decimals or thousands"),
        ("F\n1.200\n-950\n", "decimals or thousands"),
        ("t;F\n0;1,5\n1;2.5\n", "line 3: '2.5' does not agree"),
        ("t;F\n0;1,5\n1;2.500\n", "line 3: '2.500' does not agree"),
        ("t,F\n2024-03-01 10:00,1\n2024-13-45 10:01,2\n2024-03-01 10:02,1\n", "line 3"),
        pytest.param("1," * 700_000, "longer than 1 MB", id="long line"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_columns_are_counted_with_the_time(tmp_path):
    history = read(tmp_path, "time,Force (left),Force (right)\n0,1,5\n1,-1,6\n")
    assert history.channel(3) is history.channel("Force (right)")
    assert history.channel(3).values.tolist() == [5, 6]


def test_is_history(tmp_path):
    for name, content in {"a.dat": "1\n-2\n", "b.csv": "", "c.dat": "just words"}.items():
        (tmp_path / name).write_text(content)
    told = [is_history(tmp_path / name) for name in ("a.dat", "b.csv", "c.dat", "absent")]
    assert told == [True, True, False, False]


def test_a_header_that_comes_again_and_a_closing_line(tmp_path):
    head = "Data Acquisition\t\tTime:\t{} Sec\nTime\tForce\tPower\n(s)\t(kN)\t(kW)\n"
    blocks = [head.format(i) + f"{i}.0\t{i}\t7\n{i}.5\t-{i}\t8\n\n" for i in (1, 2, 3)]
    history = read(tmp_path, "".join(blocks) + "This file was closed after 3 blocks.\n")
    assert loads(history)[0] == [1, -1, 2, -2, 3, -3] and history.interval == 0.5
    assert [channel.unit for channel in history.channels] == ["kN", "kW"]
    assert "comes again" in history.warnings[1] and "closing line" in history.warnings[2]


def test_rows_without_a_time_and_a_history_in_one_row(tmp_path):
    history = read(
        tmp_path, "time,strain\nNaT,NaN\n2017-04-26 16:07:29,1.5\n2017-04-26 16:07:30,2\n"
    )
    assert loads(history) == [[1.5, 2]] and "line 2" in history.warnings[0]
    assert loads(read(tmp_path, "0, 200, -40, 0\n")) == [[0, 200, -40, 0]]


@pytest.mark.parametrize(
    ("names", "page"),
    [
        (("Время [с]", "Сила"), "cp1251"),
        (("Время [с]", "Сила"), "koi8-r"),
        (("时间", "载荷"), "gbk"),
        (("時間", "荷重"), "cp932"),
        (("時間", "負載"), "big5"),
        (("시간", "하중"), "cp949"),
    ],
)
def test_other_code_pages(tmp_path, names, page):
    history = read(tmp_path, "{},{}\n0,5\n0.5,-5\n1,4\n".format(*names).encode(page))
    assert history.channel(names[1]).values.tolist() == [5, -5, 4] and history.interval == 0.5


def test_a_code_page_that_is_not_recognised_is_named_as_the_cause(tmp_path):
    history = read(tmp_path, "t,Датчик,Другой\n0,5,1\n1,-5,0\n".encode("cp1251"))
    with pytest.raises(InputError, match="Cyrillic or East Asian code page"):
        history.channel("Датчик")
