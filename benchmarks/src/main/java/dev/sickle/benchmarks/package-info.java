/** The command line, the JMH benchmarks that it runs, and the tables that it prints. */
@NullMarked
package dev.sickle.benchmarks;

import org.jspecify.annotations.NullMarked;
