def test_convert_prints_plain_csv_and_keeps_notes_apart(cli, write):
    lines = ["Zeit;=a;ö", "0,000;0,25;1", "0,002;?;2", "0,004;-0,75;3", "0,006;1e-7;4"]
    path = write(lines, encoding="utf-16")
    done = cli("convert", path, "--bad-rows", "bridge")
    assert done.stdout == "'=a,ö\n0.25,1\n-0.25,2\n-0.75,3\n1e-07,4\n"
    assert "bridged 1 bad row" in done.stderr and "--rate 500" in done.stderr

    refused = cli("convert", path, code=1)
    assert not refused.stdout and "line 3" in refused.stderr
