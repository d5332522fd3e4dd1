import inspect
import pickle
from typing import Annotated

import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.api.declarations import Option, declared, options_of


@declared
def brew(
    leaves,
    sort: Annotated[str, Option("Sort", "Choose green for less caffeine.", choices=("black", "green"))] = "black",
    *,
    cups: Annotated[int, Option("Cups", "Raise it for guests.", least=1, most=6)] = 1,
    minutes: Annotated[float | None, Option("Minutes", "Raise it for more bite.", least=0, strict=True)] = None,
):
    """Make tea.

    Parameters
    ----------
    leaves : array
    minutes : float
        Described by hand.

    Returns
    -------
    tuple
    """
    return sort, cups, minutes


def test_good_arguments_pass_by_position_or_name():
    assert brew(0, "green", cups=6, minutes=0.5) == ("green", 6, 0.5)
    assert brew(0, minutes=None) == ("black", 1, None)


@pytest.mark.parametrize(
    ("arguments", "keywords", "error", "cause"),
    [
        (["red"], {}, ValueError, "sort must be one of 'black', 'green', not 'red'"),
        ([], {"cups": 7}, ValueError, "cups must be a whole number from 1 to 6"),
        ([], {"cups": None}, TypeError, "cups must be"),
        ([], {"minutes": 0}, ValueError, "minutes must be a finite number above 0"),
        (["green", 2], {}, TypeError, "positional"),
    ],
)
def test_bad_arguments_are_named(arguments, keywords, error, cause):
    with pytest.raises(error, match=cause):
        brew(0, *arguments, **keywords)


def test_the_docstring_gains_what_it_left_out_in_the_signatures_order():
    assert brew.__doc__.split("----------\n")[1].splitlines()[:9] == [
        "leaves : array",
        'sort : {"black", "green"}',
        "    Sort. Choose green for less caffeine.",
        "cups : int, 1 to 6",
        "    Cups. Raise it for guests.",
        "minutes : float",
        "    Described by hand.",
        "",
        "Returns",
    ]


def test_types_and_defaults_come_from_the_signature():
    assert [each[:4] for each in options_of(brew).values()] == [
        ("sort", str, False, "black"),
        ("cups", int, False, 1),
        ("minutes", float, True, None),
    ]


@pytest.mark.parametrize("function", [ht.anneal, ht.diffuse, ht.dither, ht.spectrum, ht.to_gray])
def test_public_functions_declare_every_option_and_can_go_to_a_cluster(function):
    assert set(list(inspect.signature(function).parameters)[1:]) - {"progress", "tone"} == options_of(function).keys()
    assert pickle.loads(pickle.dumps(function)) is function
