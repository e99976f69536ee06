import pytest
from file_contents import CONTENTS
from hypothesis import given, settings

import qons_sym as Q
from qons_sym.reading.parameter_files import parse_parameters


@pytest.mark.parametrize(
    "content",
    [
        'alpha = "1.3+0.7i"\ntheta_t = 0.10000000000000001\nphi = "I*pi/5"\nkappa = "3/7"',
        '# a point\nsites = 3\n[parameters]\n"α" = [1.3, 0.7]\n"θ̃" = 0.10000000000000001\n"φ" = "I*π/5"\n"κ" = "3/7"',
        "α = 1.3+0.7i  # unquoted\r\nθ̃ = 0.10000000000000001\r\nphi = I*pi/5\r\nkappa = 3/7",
        '{"alpha": {"re": 1.3, "im": 0.7}, "θ̃": 0.10000000000000001, "phi": "I*pi/5", "kappa": "3/7", "kappa": "6/14"}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_parameter_files(content, encoding, tmp_path):
    (tmp_path / "point").write_bytes(content.encode(encoding))
    expected = Q.Parameters(alpha="1.3+0.7i", theta_t="0.10000000000000001", phi="I*pi/5", kappa="3/7")
    assert Q.read_parameters(tmp_path / "point") == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"s": 2, "s": 3}', "twice"),
        ("s = 2\ns = 3", "twice"),
        ("s = 2\nk_p 3", "Line 2"),
        ('{"s": 2,\n}', "Line"),
        ("s = true", "number"),
        ('{"s": null}', "number"),
    ],
)
def test_bad_parameter_files(content, cause, tmp_path):
    (tmp_path / "point").write_text(content)
    with pytest.raises(Q.InputError, match=cause):
        Q.read_parameters(tmp_path / "point")


@settings(max_examples=600)
@given(CONTENTS)
def test_any_file_gives_parameters_or_our_own_error(content):
    try:
        pairs = parse_parameters(content.decode(errors="replace"))
        point = Q.Parameters(pairs)
    except Q.QonsError:
        return
    assert len(point.given) <= len(pairs)
