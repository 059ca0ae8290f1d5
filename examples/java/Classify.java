// Prints the best label of each line, with its probability. It calls the C library through JNA.

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.Map;

public class Classify {
    /** From irsmd.h. A long is a size_t on a 64-bit system. */
    public interface Irsmd extends Library {
        Pointer irsmd_load(String path, PointerByReference error);
        Pointer irsmd_classify(Pointer model, byte[] text, long length, long top, double least, PointerByReference error);
        long irsmd_list_length(Pointer list);
        String irsmd_list_name(Pointer list, long place);
        double irsmd_list_value(Pointer list, long place);
        void irsmd_list_free(Pointer list);
        void irsmd_model_free(Pointer model);
        void irsmd_error_free(Pointer error);
    }

    static final Irsmd IRSMD = Native.load("irsmd", Irsmd.class, Map.of(Library.OPTION_STRING_ENCODING, "UTF-8"));

    static Pointer checked(Pointer result, PointerByReference error) throws IOException {
        if (result != null) return result;
        String message = error.getValue().getString(0, "UTF-8");
        IRSMD.irsmd_error_free(error.getValue());
        throw new IOException(message);
    }

    public static void main(String[] arguments) throws IOException {
        var error = new PointerByReference();
        Pointer model = checked(IRSMD.irsmd_load(arguments.length > 0 ? arguments[0] : "tickets.model", error), error);
        var out = new PrintStream(System.out, true, UTF_8);
        try (var in = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
            for (String line; (line = in.readLine()) != null; ) {
                byte[] text = line.getBytes(UTF_8);
                Pointer labels = checked(IRSMD.irsmd_classify(model, text, text.length, 1, 0, error), error);
                // A model with a threshold may decline.
                if (IRSMD.irsmd_list_length(labels) > 0) {
                    out.print(IRSMD.irsmd_list_name(labels, 0) + "\t" + IRSMD.irsmd_list_value(labels, 0));
                }
                out.println();
                IRSMD.irsmd_list_free(labels);
            }
        } finally {
            IRSMD.irsmd_model_free(model);
        }
    }
}
