import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.orekit.ssa.collision.shorttermencounter.probability.twod.Chan1997;
import org.orekit.ssa.collision.shorttermencounter.probability.twod.Laas2015;

/** For each method named on standard input, prints its ns a case and its worst relative error. */
public class OrekitLoop {
    static final Laas2015 LAAS = new Laas2015();
    static final Chan1997 CHAN = new Chan1997();

    // One loop a method, so that the JIT can inline each call.
    static void laas(double[][] cases, double[] out) {
        for (int k = 0; k < cases.length; k++) {
            double[] c = cases[k];
            out[k] = LAAS.compute(c[0], c[1], c[2], c[3], c[4]).getValue();
        }
    }

    static void chan(double[][] cases, double[] out) {
        for (int k = 0; k < cases.length; k++) {
            double[] c = cases[k];
            out[k] = CHAN.compute(c[0], c[1], c[2], c[3], c[4]).getValue();
        }
    }

    public static void main(String[] arguments) throws Exception {
        double[][] cases = Files.lines(Path.of(arguments[0])).skip(1)
            .map(line -> Arrays.stream(line.split(",")).mapToDouble(Double::parseDouble).toArray())
            .toArray(double[][]::new);
        double[] out = new double[cases.length];
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String method; (method = requests.readLine()) != null; ) {
            long start = System.nanoTime(), loops = 0;
            for (; System.nanoTime() - start < 100_000_000L; loops++) {
                if (method.equals("Laas2015")) laas(cases, out); else chan(cases, out);
            }
            double each = (System.nanoTime() - start) / (double) (loops * cases.length), worst = 0;
            for (int k = 0; k < cases.length; k++) {
                worst = Math.max(worst, Math.abs(out[k] / cases[k][5] - 1));
            }
            System.out.println(each + " " + worst);
        }
    }
}
