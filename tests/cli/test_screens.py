import re


def squeezed(text):
    return re.sub(" +", " ", text)


def test_a_result_shows_the_arithmetic_one_row_for_each_strike_and_cash_by_account(shell):
    shell.edit("action.json", '"company"', '"condition": "the vote of 20 March", "company"')

    out = squeezed(shell.ok("run", *shell.FILES).out)

    assert "R = 0.90500000" in out
    assert "(108.00 - 8.00 - 9.50) / (108.00 - 8.00)" in out
    assert out.partition("Bookings")[0].count("100.00 -> 90.50") == 1
    assert "A2 SHB 2026-06-19 C 100.00 -> 90.50 0 -> 1 100 -> 110 -4 -9.00 SEK" in out
    assert "100.00 -> 90.50 0 -> 1 100 -> 110 2" in out
    assert "97.25 -> 88.0113 0 -> 1 100 -> 110 1 flexible" in out  # 88.01125, a tie
    assert "100 -> 110.4972 101.00 -> 91.4050" in out
    assert "A2 equalisation -9.00 SEK" in out
    assert "the vote of 20 March" in out
    assert "exday successor SHBF" in out


def test_a_correction_shows_the_difference_before_it_is_made(applied):
    out = squeezed(applied.ok("correct", "handels", "--close", "103", "--reason", "typo", "--dry-run").out)

    assert "90.50 -> 90.00" in out
    assert "A1 equalisation -17.50 SEK" in out  # 10 x 5.00 x (100 - 111 x 0.9) = 5.00, less the 22.50 that was booked


def test_a_narrow_terminal_cuts_no_figure(applied, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)

    assert "110.4972" in applied.ok("series").out
    assert "101.00 -> 91.4050" in applied.ok("result", "handels").out


def test_a_users_text_is_neither_markup_nor_a_terminal_command(shell, monkeypatch):
    shell.ok("load", "series.csv")
    shell.edit("action.json", "Svenska", "[/bold] [red]Svenska")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)

    assert "[/bold] [red]Svenska" in shell.ok("announce", "action.json", "--actor", "\x1b[2Jjob").out
    assert "\x1b[2J" not in shell.ok("history", "SHB-000001").out
    assert "\x1b" not in shell.refused("load", "\x1b[2J.csv")


def test_history_and_explain_lead_from_a_series_to_its_figures(applied):
    series = applied.json("positions", "--account", "A1")[0]["series"]

    assert "SeriesAdjusted" in applied.ok("history", series).out
    assert "90.50" in applied.ok("explain", "handels", "--series", series).out
