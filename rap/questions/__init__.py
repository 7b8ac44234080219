"""The public questions: their options are checked here, and then handed to the solvers."""
