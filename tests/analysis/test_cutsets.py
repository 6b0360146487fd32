"""The exit status of `cutsets` and the file that it writes."""

import json


def test_a_top_that_a_cutoff_leaves_out_is_a_finding(cli, tmp_path):
    model, listing = tmp_path / "model.json", tmp_path / "sets.csv"
    gates = [
        {"name": top, "formula": {"op": "or", "args": ["pump", other]}}
        for top, other in (("known", "valve"), ("unknown", "tank"))
    ]
    events = [{"name": name, "probability": 0.1} for name in ("pump", "valve")] + [{"name": "tank"}]
    content = {"format": "ftx-model", "version": 1, "gates": gates, "basic_events": events}
    model.write_text(json.dumps(content), "utf-8")
    run = cli("cutsets", model, "--cutoff", "1e-3", "-o", listing, "--json")
    assert [result["name"] for result in run.json["results"]] == ["known"]
    codes = [diagnostic["code"] for diagnostic in run.json["diagnostics"]]
    assert run.status == 1 and "not-written" in codes and not listing.exists()
    assert cli("cutsets", model, "-o", listing).status == 0 and listing.exists()
