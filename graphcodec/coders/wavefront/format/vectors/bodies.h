/* The kernels for one instruction set. wavefront.c defines the macros in capitals before each inclusion. */
#include "vectors.h"

#include "neighbours.h"

#include "inputs.h"
#include "tokens.h"

#include "rans.h"
#include "live_vectors.h"
#include "live.h"
#include "matrices.h"
#if LANES <= 8
#include "mixtures.h"
#include "refiner.h"
#endif

#undef NAME
#undef LANES
#undef TARGET
#undef INTRINSIC
#undef REGISTER
#undef HALF_REGISTER
