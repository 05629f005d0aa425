/** Work-groups: ids, local memory, barriers, collectives and hierarchical kernels. */
@NullMarked
package dev.sickle.conformance.groups;

import org.jspecify.annotations.NullMarked;
