"""Global placement, as in chip design: places for many boxes that follow the flows, and may overlap.

`quadratic` has quadratic placement and the Laplacian's eigenvectors, from which `spectral` picks an order of the boxes,
after Hall (1970). `force_directed` refines an order, and `spreading` evens out the density around obstacles.
"""
