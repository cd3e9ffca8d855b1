"""One narrow LP and MIP interface, with OR-Tools and HiGHS behind it."""
