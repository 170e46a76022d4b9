"""Running solvers on written files, and reading solution files. Nothing here knows of formulations."""
