r"""Curved triangles that fill a section exactly.

`generate` turns an outline into a `Layout` of points, `delaunay` joins them into a `Mesh`, and
`improve` adds points until it is fit. The fluid is to the left of every boundary curve.

              2             A triangle's *edge* k runs anticlockwise from vertex k to vertex k + 1.
             / \            Edge k of triangle t is *side* 3t + k, so an inner edge is two sides,
    edge 2  /   \  edge 1   each the other's *opposite*. Its *tail* and *head* are its ends, and the
           /     \          angle across the triangle from it is its *facing* angle. Boundary curve
          0-------1         i starts at point i, and is exactly one side.
            edge 0

          o---o---o         o  the ring: points at the corner's *reach*
          | \ | / |         *  a *singular* point, which is vertex 0 of each triangle round it
          o---*---o=====    =  walls
          | / ‖
          o---o    solid    The triangles at * are its *fan*. They are the corner elements of
              ‖             `fem.graded`.

joint       where two curves of the outline meet. It is *rough* if it is worth a fan, and a *kink*
            if it is nearly straight
exponent    the solution goes as r^exponent at a joint: π/angle, or half that beside a free edge
facts       what is known at each point, as listed in `layout.POINT_FACTS`
clearance   how far from a point the solution stays smooth. It limits the edges that end there
depth       the hydraulic diameter
chord       the straight line between a curve's ends. Only chords are triangulated
sliver      the area between a curve and its chord
sound       of a mesh: every map has a good Jacobian, and no triangle has two singular points
fit         sound, and fine enough for the tolerance
hugging     of an inner side: it runs close along a wall, which is then split in its place
layers      rows of points put behind a wall of many short edges
pinched     of a point: walls touch there, so the boundary visits it more than once
face        one side of a fin. The two are separate boundary curves, with their points in common
cut, tip    the short curve that closes off a cusp, and the part beyond it that is not meshed
bridge      in `fem.fluxes`: a chain of triangles that carries a flux from one loop to another
"""
