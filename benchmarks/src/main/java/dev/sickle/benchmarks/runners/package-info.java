/** The ways to run a workload: Sickle and its peers. They know no particular workload. */
@NullMarked
package dev.sickle.benchmarks.runners;

import org.jspecify.annotations.NullMarked;
