"""The netlists of chip floorplanning, whose blocks become boxes and whose nets become flows.

`yal` reads MCNC's YAL, and `contest` the one file of ICCAD 2023's problem D. `bookshelf` reads GSRC's `.blocks`, and
`places` its `.pl`. `blocks` reads a `.block` file with an outline. `nets` reads the `.nets` file of those last two
formats, and holds what all share. `joining` puts a netlist's several files together.
"""
