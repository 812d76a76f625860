"""Small mesh files: each is a 2 × 1 rectangle of a quadrilateral and two triangles."""

GMSH_2 = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 7 "symmetry"
2 1 "left"
2 2 "right"
$EndPhysicalNames
$Nodes
6
10 0 0 0
20 1 0 0
30 2 0 0
40 2 1 0
50 1 1 0
60 0 1 0
$EndNodes
$Elements
4
1 2 2 2 1 20 30 40
2 1 2 7 1 10 60
3 3 2 1 1 10 20 50 60
4 2 2 2 1 20 50 40
$EndElements
"""

# Only the line is in a physical group.
GMSH_4 = """$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
1
1 7 "free"
$EndPhysicalNames
$Entities
0 1 1 0
1 0 0 0 0 1 0 1 7 0
1 0 0 0 2 1 0 0 1 1
$EndEntities
$Nodes
1 6 1 6
2 1 0 6
1 2 3 4 5 6
0 0 0 1 0 0 2 0 0 2 1 0 1 1 0 0 1 0
$EndNodes
$Elements
3 4 1 4
1 1 1 1
1 1 6
2 1 3 1
2 1 2 5 6
2 1 2 2
3 2 3 4
4 2 5 4
$EndElements
"""

ABAQUS = """*Heading
*Part, name=A
*NODE
1, 0., 0.
2, 1., 0.
3, 2., 0.
4, 2., 1.
5, 1., 1.
6, 0., 1.
*Element, type=CPE4R
1, 1, 2,
5, 6
*Element, type=DC2D3
2, 2, 3, 4
** a comment among the elements
3, 2, 5, 4
*Elset, elset=_edge, internal
1,
*Surface, type=ELEMENT, name=Free
_edge, S4
*End Part
*Assembly
*Node
1, 9., 9.
*End Assembly
"""

MESHES = {"old.msh": GMSH_2, "new.msh": GMSH_4, "deck.inp": ABAQUS}
