"""Write the stored IEEE grids again from pandapower's cases."""

from grids.ieee import CASES, converted, store

if __name__ == "__main__":
    for name in CASES:
        store(converted(name))
