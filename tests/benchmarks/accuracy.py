"""The worst errors of compiled and exported formulas in the sweep toward the edges of every cell."""

from concurrent.futures import ProcessPoolExecutor

from tests.numeric.fast.edges.comparing import cells, errors_of


def report(name, errors):
    known = sorted((entry for entry in errors if entry[0] is not None), key=lambda entry: -entry[0])
    print(
        f"{name}: {len(errors)} points, of which {len(errors) - len(known)} warn or are refused. The worst:"
    )
    for error, (measure, law), point in known[:5]:
        print(f"  {error:.1e} in {measure} of {law} at {point.keywords}")


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        compiled, exported = zip(*pool.map(errors_of, sorted({law for _, law in cells()})), strict=True)
    print(f"{len(cells())} cells")
    report("Compiled", [entry for errors in compiled for entry in errors])
    report("Exported", [entry for errors in exported for entry in errors])
