package dev.sickle.spark.samples;

import static org.apache.spark.sql.functions.abs;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.sum;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Times the sum of a Parquet file's option prices, with a kernel and with a plain UDF. */
public final class PricingBenchmark {
  private static final long GENERATED = 2_000_000;
  private static final int WARM_UPS = 15;
  private static final int ROUNDS = 9;

  /** Devices round {@code exp} and {@code log} in their own ways. */
  private static final double TOLERANCE = 1e-9;

  private record Way(String name, UnaryOperator<Dataset<Row>> pricing, List<Double> seconds) {
    Way(String name, UnaryOperator<Dataset<Row>> pricing) {
      this(name, pricing, new ArrayList<>());
    }
  }

  private PricingBenchmark() {}

  /** Runs the benchmark. */
  public static void main(String[] args) throws IOException {
    if (args.length != 1 || args[0].startsWith("-")) {
      System.err.println("Usage: PricingBenchmark OPTIONS.parquet, which is generated if missing");
      System.exit(2);
    }
    try (SparkSession spark = SparkSession.builder().appName("PricingBenchmark").getOrCreate()) {
      long rows = verify(PriceOptions.price(spark, args[0], GENERATED));
      System.out.println("The kernel and the UDF agree on all " + rows + " prices.");
      List<Way> ways =
          List.of(
              new Way("Sickle", Options::priceWithKernel),
              new Way("UDF", options -> options.withColumn("price", Options.priceWithUdf())),
              new Way("Reading alone", PricingBenchmark::addTerms));
      Dataset<Row> options = spark.read().parquet(args[0]).drop("id");
      for (int round = 0; round < WARM_UPS + ROUNDS; round++) {
        for (Way way : ways) {
          long start = System.nanoTime();
          way.pricing.apply(options).agg(sum("price")).collectAsList();
          way.seconds.add((System.nanoTime() - start) / 1e9);
        }
      }
      ways.forEach(way -> report(way, rows));
    }
  }

  private static Dataset<Row> addTerms(Dataset<Row> options) {
    return options.withColumn(
        "price", expr("int(call) + spot + strike + years + rate + volatility"));
  }

  /** Returns the number of rows, or throws unless the UDF gives each of them the same price. */
  public static long verify(Dataset<Row> priced) {
    Row counts =
        priced
            .select(abs(col("price").minus(Options.priceWithUdf())).leq(TOLERANCE).as("agrees"))
            .selectExpr("count(*)", "count_if(agrees)")
            .first();
    long wrong = counts.getLong(0) - counts.getLong(1);
    if (wrong > 0) {
      throw new IllegalStateException("The kernel and the UDF differ on " + wrong + " prices");
    }
    return counts.getLong(0);
  }

  private static void report(Way way, long rows) {
    List<Double> warm = way.seconds.stream().skip(WARM_UPS).sorted().toList();
    double median = warm.get(ROUNDS / 2);
    System.out.printf(
        Locale.ROOT,
        "%-14s median %.2f s (%.2f to %.2f), %.1f million rows/s%n",
        way.name,
        median,
        warm.getFirst(),
        warm.getLast(),
        rows / median / 1e6);
  }
}
