/* The sizes that the generated file defines before it includes the runtime: HAR_WINDOW (samples, 16
 * to 2048), HAR_AXES (3 or 6), and those that a header names at its top.
 *
 * So that a header also compiles alone, for an editor or an analyser, each size has a stand-in. It
 * is all of them or none: with HAR_WINDOW defined, any other size that is missing is an error. */
#ifndef HAR_SIZES_H
#define HAR_SIZES_H

#include "har_target.h"

#ifndef HAR_WINDOW
#define HAR_STAND_INS
#define HAR_WINDOW 128
#define HAR_AXES 6
#endif

#endif
