"""The size of the built site, what a page loads first, and how fast its controls answer."""

from statistics import median

from tools.site.places import ROOT
from tools.site.visiting import awake, lap, moves, visit

BYTES = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"


def main() -> None:
    site, firsts, times = ROOT / "site", [], []
    if not site.is_dir():
        raise SystemExit("Run `make site` first.")
    with visit(site) as visitor:
        for name in sorted(page.name for page in site.glob("[0-9]*.html")):
            page = visitor.open(name)
            awake(page.locator(".fomlab-figure").first)
            firsts.append(page.evaluate(BYTES) / 1e6)
            own = []
            for figure in map(awake, page.locator(".fomlab-figure").all()):
                figure.get_by_role("button", name="Reset").click()
                figure.and_(page.locator("[data-loaded]")).wait_for()
                for move in moves(figure):
                    page.wait_for_timeout(150)
                    own.append(lap(figure, move))
            print(f"{name:30}{firsts[-1]:.2f} MB", *map(round, own), flush=True)
            times += own
    size = sum(file.stat().st_size for file in site.rglob("*") if file.is_file())
    print(f"{size / 1e6:.0f} MB in all; at most {max(firsts):.2f} MB before a first figure")
    quick = sum(time <= 33 for time in times)
    print(
        f"{len(times)} controls: median {median(times):.0f} ms, {quick} within 33 ms,", end=""
    )
    print(f" slowest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
