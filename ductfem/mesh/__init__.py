r"""Curved triangles that fill a section exactly.

`generate` sets the error that the mesh may cause. The core, in core/mesh/, then decides what to
resolve at each joint, triangulates the outline, and adds points until the mesh is good enough. The
fluid is to the left of every boundary curve.

              2             *Edge* k of a triangle runs anticlockwise from vertex k to vertex k + 1.
             / \            A *side* is a half-edge: edge k of triangle t is side 3t + k. An inner
    edge 2  /   \  edge 1   edge has two sides, each the other's *opposite*. A side runs from its
           /     \          *tail* to its *head*, and the angle opposite it is its *facing* angle.
          0-------1         Boundary curve i starts at point i, and is exactly one side.
            edge 0

          o---o---o         o  a *ring* of points, whose radius is the corner's *reach*
          | \ | / |         *  a *singular* point, which is vertex 0 of each triangle round it
          o---*---o=====    =  walls
          | / ‖
          o---o    solid    The triangles at * are its *fan*. They are the corner elements of
              ‖             `fem.graded`.

The code also uses these terms.

joint       A point where two curves of the outline meet. It is *rough* if it needs a fan, and it
            is a *kink* if it is nearly straight.
exponent    Near a joint the solution varies as r^exponent. The exponent is π/angle, or half of
            that where a wall meets a shear-free edge.
layout      The points that a mesh is triangulated from, with their attributes.
clearance   The distance from a point within which the solution is smooth. It is the mesh size
            function: it limits the length of the edges that end at the point.
chord       The straight line between the ends of a curve. Only chords are triangulated.
sliver      The area between a curve and its chord.
valid       In a valid mesh, every map has a good Jacobian and no triangle has two singular points.
layers      Rows of points that are put beside a wall with many short edges.
pinched     A point is pinched if walls touch there, so that the boundary visits it more than once.
face        One side of a fin. The two faces are separate boundary curves that share their points.
cut, tip    The cut is a short line that closes off a cusp. The tip beyond it is not meshed.
"""
