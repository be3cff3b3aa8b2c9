from pathlib import Path

import pytest

from graphcodec import OptionError
from graphcodec.bench.config import load_config
from graphcodec.bench.imported import read_points
from graphcodec.bench.results import ImageFacts

ROOT = Path(__file__).parents[2]
CONFIGS = sorted(ROOT.glob("configs/*.toml")) + sorted(ROOT.glob("configs/headlines/*.toml"))
SAMPLE = 'title = "Tiefe ü"\n[defaults]\nstep = [8, 16]\n[[codec]]\nmode = "dct"\n'
COMMAND = '[[codec]]\ndecode = "x {input} {output}"\n'


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_shipped_configs_load(path):
    config = load_config(path)
    config.check_names([])
    assert len(config.contenders) > 1
    assert all(image.exists() for image in config.images)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_marks_and_line_ends_are_no_mistake(write, encoding, line_end):
    config = load_config(write(SAMPLE.replace("\n", line_end).encode(encoding)))
    assert (config.title, config.contenders[0].ladder) == ("Tiefe ü", ("step", [8, 16]))


def test_a_codec_takes_encode_keywords_and_overrules_the_default_rate(write):
    config = load_config(write(SAMPLE + "[[codec]]\nmax_error = [0, 2]\neffort = 9\nnodata = 7"))
    assert config.contenders[1].settings == {"mode": "auto", "effort": 9, "nodata": 7}
    assert config.contenders[1].ladder == ("max_error", [0, 2])


@pytest.mark.parametrize(
    "text, complaint",
    [
        ("ancor = 'a'", r"unknown key 'ancor' \(did you mean anchor\?\); allowed: title, "),
        ("title = 3", "title must be a string, not 3"),
        ("title = ", "line 1|end of document"),
        ("title = 'ü'".encode("latin-1"), "line 1 is not UTF-8"),
        ("title =\xa0'a'", "column 8.*there is a no-break space there"),
        ("title = “a”", "left double quotation mark"),
        ('images = "a\\u0000"', "cannot be the name of a file"),
        ("[[codec]]\npeer = 'ＡVIF'", "did you mean avif"),
        ("images = [3]", "images must be a path or a list"),
        ("nodata = 'zero'", '"auto", "none" or a number'),
        ("tolerance = -1", "tolerance must be a number of at least 0"),
        ("interpolation = 'linear'", "allowed: pchip, cubic, akima"),
        ("[codec]\nmode = 'dct'", r"start each with \[\[codec\]\]"),
        ("[defaults]\nstep = 3", "there is none"),
        ("[[codec]]\n[[codec]]\nsteps = [1]", r"\[\[codec\]\] 2: unknown key 'steps'.*allowed: .*psnr"),
        ("[[codec]]\nmode = 'dtc'", "unknown mode 'dtc'"),
        ("[[codec]]\nmode = 'dct'\nlossless = true", "cannot honour lossless"),
        ("[[codec]]\nlossless = 'yes'", "lossless must be true or false"),
        ("[[codec]]\nquality = [50, 500]", "quality must be a number from 0 to 100, not 500"),
        ("[[codec]]\nquality = []", "at least one value"),
        ("[[codec]]\nstep = [1]\neffort = [1]", "step and effort are both lists"),
        ("[[codec]]\npeer = 'jpg'", "did you mean jpeg"),
        ("[[codec]]\npeer = 'avif'\nspeed = 11", "speed must be a whole number from 0 to 10"),
        ("[[codec]]\npeer = 'avif'\nspeed = [1, 2]", "needs a fixed rate: give one of quality$"),
        ("[[codec]]\npeer = 'jpeg'\nstep = 3", "allowed: quality, optimize"),
        (COMMAND, "encode must be a command"),
        (COMMAND + "encode = 'x {input}'", r"encode must use \{input\} and \{output\}"),
        (COMMAND + "encode = 'x {input} {output} {q}'", "unknown placeholder 'q'"),
        (COMMAND + "encode = 'x {input} {output}'\nq = 1", "key 'q' has no use"),
        (COMMAND + "encode = 'x {input} {output}'\nbits = 12", "key 'bits' has no use.*if the format is yuv"),
        (COMMAND + "encode = 'x {input} {output}'\nformat = 'yuv'\nbits = 17", "bits must be .* from 8 to 16"),
        ("[[codec]]\nrmse = ['1% of mean']", "rmse: unknown scale 'mean'.*allowed: median, spread"),
        ("[[codec]]\nmax_error = '-1% of spread'", "percentage in max_error must be a number from 0 to 100"),
        ("[[codec]]\nmax_error = 'nan% of spread'", "percentage in max_error must be a number from 0 to 100"),
        ("[[codec]]\npeer = 'jpeg'\nrmse = '1% of median'", "unknown key 'rmse'"),
        ("[[comparison]]\ntest = 'a'\nsmallest_of = 'b'", "smallest_of must be a list of names"),
        ("[[comparison]]\ntest = 'a'\nsmallest_of = ['b']\nanchor = 'b'", "'anchor'; allowed: test, smallest_of"),
        ("[[comparison]]\ntest = 'a'", "anchor must be a string, and is missing"),
        ("[[comparison]]\npublished.a = { db = 1 }", "published.a: unknown key 'db'; allowed: rate, psnr"),
    ],
)
def test_a_mistake_is_named(write, text, complaint):
    with pytest.raises(OptionError, match=f"bench.toml: .*({complaint})"):
        load_config(write(text))


def test_names_must_be_known_and_distinct(write):
    with pytest.raises(OptionError, match="two codecs are called 'auto'"):
        load_config(write("[[codec]]\n[[codec]]")).check_names([])
    config = load_config(write("anchor = 'vvc'\n[[codec]]"))
    config.check_names(["vvc"])
    with pytest.raises(OptionError, match="anchor: unknown codec 'vvc'; allowed: auto"):
        config.check_names([])


@pytest.mark.parametrize(
    "text",
    [
        "image,codec,bytes,mse\na,vvc,100,6.5025\n",
        "\ufeffPoints\r\n\r\nImage; Codec; bpp; PSNR\r\n;;;\r\na; vvc; 1; 40\r\n",
        "codec\timage\trmse\tbytes\nvvc\ta\t2.55\t100",
    ],
)
def test_imported_points_come_in_any_unit(write, text):
    [row] = read_points(write(text, "points.csv"))
    point = row.to_point("a", ImageFacts(40, 20, 1, 255, None, ""))
    assert (row.image, point.codec, point.bytes, point.bpp, point.psnr) == ("a", "vvc", 100, 1, pytest.approx(40))


@pytest.mark.parametrize(
    "row", ["a,x,0,40", "a,x,1.200,40", "a,x,2.000,40", "a,x,9,40,5", "a,x,9,nan", "a,x,9", ",x,9,40"]
)
def test_a_bad_imported_row_is_named(write, row):
    with pytest.raises(OptionError, match=r"points.csv: line 2: "):
        read_points(write(f"image,codec,bytes,psnr\n{row}\n", "points.csv"))
