from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

from damped_consensus_ros.analysis.figures import plan_figure, save_figure, tradeoff_figure
from damped_consensus_ros.cli import main
from damped_consensus_ros.core.colours import CROWD, PALETTE, robot_colours
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.planning import Fleet, InvalidInputError
from damped_consensus_ros.planning.tradeoff import tradeoff
from damped_consensus_ros.scenario import load_scenario, parse_scenario

PAPER = load_scenario("paper")
PAPER_TABLE = [
    [0.7000, 0.4690, 1.2609],
    [0.7000, 0.4060, 1.1978],
    [0.7000, 0.3390, 1.1309],
    [0.2687, 0.0234, 1.2465],
    [0.6009, 0.3395, 1.2304],
    [0.6983, 0.4382, 1.2317],
]


def fleet_at(positions, drag=1.0):
    agents = ", ".join(f"{{name: r{i}, position: {p}}}" for i, p in enumerate(positions))
    return parse_scenario(f"{{robot: {{drag: {drag}, fuel: 2}}, agents: [{agents}]}}", "test")


def panels(scenario, coordinates="physical"):
    """The plan, and its figure's panels by title. The legend's has none."""
    manoeuvre = plan_manoeuvre(scenario)
    figure = plan_figure(scenario, manoeuvre, coordinates)
    return manoeuvre, {axes.get_title("left"): axes for axes in figure.axes}


def legend(drawn):
    return [text.get_text().strip() for text in drawn[""].get_legend().get_texts()]


def styled(axes, linestyle):
    return [line.get_xydata() for line in axes.lines if line.get_linestyle() == linestyle]


@pytest.mark.parametrize(
    ("coordinates", "start", "meeting"),
    [("physical", (1.44, -1.05), (0.37217, -0.09411)), ("modal", (0.39, 1.05), (0.27806, 0.09411))],
)
def test_paths_and_binding_sets_pass_through_the_meeting(coordinates, start, meeting):
    _, drawn = panels(PAPER, coordinates)
    paths = [line.get_xydata() for line in drawn["Phase plane"].lines[:7]]
    np.testing.assert_allclose(paths[1][0], start)
    np.testing.assert_allclose([path[-1] for path in paths], [meeting] * 7, atol=1e-5)
    outlines = [line.get_xydata() for line in drawn["Attainable sets at the meeting time"].lines]
    for outline in outlines[:3]:
        assert np.linalg.norm(outline - meeting, axis=1).min() < 0.02
    for outline in outlines[3:6]:
        assert Path(outline).contains_point(meeting)
    assert legend(drawn)[:4] == ["a1 (binds)", "a2 (binds)", "a3 (binds)", "a4"]


def test_thrust_traces_switch_at_the_planned_times():
    _, drawn = panels(PAPER)
    for lane, (line, (_, t1, t2)) in enumerate(
        zip(drawn["Thrust"].lines, PAPER_TABLE, strict=True)
    ):
        times, level = line.get_xydata().T
        np.testing.assert_allclose(times[[1, 3]], [t1, t2], atol=1e-4)
        assert list(np.sign(level + lane)[::2]) == ([-1, 0, 1] if lane == 1 else [1, 0, -1])


def test_crowd_is_grey_and_only_binding_robots_are_named():
    manoeuvre, drawn = panels(fleet_at(np.linspace(0, 1, 60)))
    assert legend(drawn)[:3] == ["r0 (binds)", "r59 (binds)", "58 others"]
    paths = [line for line in drawn["Phase plane"].lines if line.get_linestyle() == "-"]
    assert [path.get_color() for path in paths].count(CROWD) == 58
    bars = [patch.get_path() for patch in drawn["Thrust"].patches]
    burnt = sum(np.ptp(bar.vertices[:, 0]) for bar in bars)
    assert burnt == pytest.approx(sum(leg.fuel for leg in manoeuvre.legs))


def test_no_two_named_robots_share_a_colour():
    assert robot_colours(len(PALETTE)) == list(PALETTE)
    many = robot_colours(60, range(10, 30))
    assert [colour for colour in many if colour != CROWD] == list(PALETTE)


def test_planar_figure_shows_outlines_formation_and_arena_to_scale():
    scenario = load_scenario("hovercraft")
    manoeuvre, drawn = panels(scenario)
    paths = drawn["Paths"]
    starts = [Path(outline).get_extents() for outline in styled(paths, "--")]
    ends = [disc.get_path().get_extents() for disc in paths.patches]
    for leg, start, end in zip(manoeuvre.legs, starts, ends, strict=True):
        place = np.add(manoeuvre.meeting.position, leg.offer.offset)
        np.testing.assert_allclose(start.get_points().mean(axis=0), leg.offer.position, atol=1e-6)
        np.testing.assert_allclose(end.get_points().mean(axis=0), place, atol=1e-6)
        assert end.width == pytest.approx(2 * scenario.robot(leg.offer.name).radius, rel=1e-4)
    links = styled(paths, ":")
    lengths = [np.linalg.norm(b - a) for a, b in links]
    assert lengths == pytest.approx([scenario.formation.spacing] * len(scenario.robots))
    arena = Path(styled(paths, "-")[0])
    np.testing.assert_allclose(arena.get_extents(), [scenario.arena.min, scenario.arena.max])
    assert paths.get_aspect() == 1
    assert {"formation", "arena"} <= set(legend(drawn))


def test_obstacles_are_drawn_to_scale():
    obstacles = "[{center: [0, 2], radius: 0.3}, {center: [2, -2], size: [0.2, 1.5]}]"
    text = fleet_at([[0, 0], [1, 0]]).text.replace("{robot", f"{{obstacles: {obstacles}, robot")
    _, drawn = panels(parse_scenario(text))
    extents = [patch.get_path().get_extents().get_points() for patch in drawn["Paths"].patches]
    np.testing.assert_allclose(extents, [[[-0.3, 1.7], [0.3, 2.3]], [[1.9, -2.75], [2.1, -1.25]]])
    assert "obstacle" in legend(drawn)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(
    ("scenario", "title"),
    [
        (fleet_at([0.3]), "Limit region of consensus (T → ∞)"),
        (fleet_at([0, 1], drag=0), "Positions"),
        (fleet_at([[0, 0, 1], [1, 0.5, 1]]), "Paths in the x–z plane"),
    ],
)
def test_unusual_fleet_gets_labelled_panels_that_suit_it(scenario, title):
    _, drawn = panels(scenario)
    drawn.pop("").figure.canvas.draw()
    assert title in drawn
    for axes in drawn.values():
        assert axes.get_xlabel().endswith(("(m)", "(s)"))
        assert axes.get_ylabel().endswith(("(m)", "(m/s)", "N)"))


def test_long_names_keep_both_ends():
    name = "hovercraft_of_the_north_table_07"
    robot = replace(PAPER.robots[0], name=name)
    _, drawn = panels(replace(PAPER, robots=(robot,)))
    assert legend(drawn)[0] == "hoverc…able_07"


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_suffix_chooses_the_format(tmp_path, suffix, magic):
    path = tmp_path / f"curve.{suffix}"
    save_figure(tradeoff_figure(tradeoff(Fleet([0, 1], 0, drag=1, fuel=1), 2)), path)
    assert path.read_bytes().startswith(magic)


def test_tradeoff_figure_shows_the_curve_and_the_least_fuel():
    curve = tradeoff(Fleet([0, 1], 0, drag=1, fuel=1), 4)
    axes, strip = tradeoff_figure(curve).axes
    np.testing.assert_array_equal(axes.lines[0].get_xydata().T, [curve.fuel, curve.time])
    assert "below 0.5 s" in strip.get_legend().get_texts()[-1].get_text()
    assert axes.get_yscale() == "linear"


def test_tradeoff_of_a_fleet_without_drag_has_a_logarithmic_time_axis():
    axes, _ = tradeoff_figure(tradeoff(Fleet([0, 1], 0, drag=0, fuel=1), 8)).axes
    assert axes.get_yscale() == "log"


@pytest.mark.parametrize(
    ("scenario", "name", "coordinates", "cause"),
    [
        (PAPER, "plan.jpg", "physical", r"\.png, \.svg, \.pdf"),
        (PAPER, "missing/plan.svg", "physical", "cannot write"),
        (PAPER, "plan.png", "polar", "physical or modal"),
        (fleet_at([0, 1], drag=0), "plan.png", "modal", "above zero"),
        (fleet_at([[0, 0], [1, 0]]), "plan.png", "modal", "one axis"),
    ],
)
def test_figure_that_cannot_be_made_is_refused(tmp_path, scenario, name, coordinates, cause):
    with pytest.raises(InvalidInputError, match=cause):
        save_figure(plan_figure(scenario, plan_manoeuvre(scenario), coordinates), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_figures_command_reproduces_the_papers_table_and_six_figures(tmp_path, capsys):
    assert main(["figures", "--out", str(tmp_path / "new"), "--format", "svg"]) == 0
    table = (tmp_path / "new" / "table.txt").read_text(encoding="utf-8")
    assert capsys.readouterr().out.startswith(table)
    assert table.startswith("T = 1.4918 s at (x1, x2) = [0.2781, 0.0941], set by a1, a2, a3")
    rows = [[float(cell) for cell in row.split()[1:4]] for row in table.splitlines()[-6:]]
    np.testing.assert_allclose(rows, PAPER_TABLE, rtol=0, atol=1.01e-4)
    numbers = sorted(path.name.split("-")[1] for path in (tmp_path / "new").glob("*.svg"))
    assert numbers == ["1", "2", "3", "4a", "4b", "4c"]


def test_figures_command_refuses_a_file_as_its_folder(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert main(["figures", "--out", str(tmp_path / "taken")]) == 2
    assert "cannot write to" in capsys.readouterr().err
