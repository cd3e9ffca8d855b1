"""The search for sites: a knapsack for each depot while sites are free, and an LP once they are chosen."""
