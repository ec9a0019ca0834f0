"""The posterior of a given prior. The solvers know no physics."""
