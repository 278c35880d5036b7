"""The warnings on a study are records, with words of their own for a report."""

from calibration.study import oversights


def test_the_studys_caution_is_kept_to_the_letter(bridge):
    text = "Only {illustrative} statistics."
    first = oversights.of_statistics(bridge.replace(caution=text))[0]
    assert (first.kind.name, first, first.in_report) == ("study-caution", text, text)


def test_a_report_is_told_of_a_changed_period_without_the_files_keys(bridge):
    loads = {"D": bridge.loads["D"], "W": {"from": "wind-jrc2024", "period": 5}}
    study = bridge.replace(reference_period=1, loads=loads, code=None, fit=None, sweep=None)
    found = {notice.kind.name: notice for notice in oversights.of_statistics(study)}
    assert "Its maximum in 1 year is taken as if its 5 years were" in found["load-period-longer"]
    assert "`period = 5`" in found["entry-other-period"]
    assert found["entry-other-period"].in_report.startswith("W is taken as the maximum in 5 years, but")
    assert "`" not in found["entry-other-period"].in_report + found["entry-without-model"].in_report
