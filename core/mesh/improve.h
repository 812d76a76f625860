// Add points until every triangle passes the rules of quality.h.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

// Once the mesh has `most` triangles, only its validity is improved, and not its accuracy.
Mesh improve(Layout layout, Index most);

}  // namespace ductfem
