package harembed.demo.core;

import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One day's amounts by label text, as docs/guide/android.md defines the file. */
final class TotalsFile {
    /** Every later release must read version 1. A change of format takes a new number. */
    private static final String HEADER = "harembed-totals 1";

    private static final Pattern ENTRY = Pattern.compile("([0-9]{1,18}) (\\S*)");

    private TotalsFile() {}

    static Map<String, Long> read(File file) throws IOException {
        try (BufferedReader lines = new BufferedReader(
                     new InputStreamReader(new FileInputStream(file), StandardCharsets.UTF_8))) {
            if (!HEADER.equals(lines.readLine())) {
                throw new IOException("its first line is not \"" + HEADER + "\"");
            }
            Map<String, Long> amounts = new TreeMap<>();
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                Matcher entry = ENTRY.matcher(line);
                if (!entry.matches()) {
                    throw new IOException("a line is not a number and a label");
                }
                amounts.put(
                        URLDecoder.decode(entry.group(2), "UTF-8"), Long.valueOf(entry.group(1)));
            }
            return amounts;
        } catch (IllegalArgumentException failure) {
            throw new IOException("a label is not URL-encoded", failure);
        }
    }

    /** A failed or interrupted write leaves what was there before. */
    static void write(File file, Map<String, Long> amounts) throws IOException {
        StringBuilder text = new StringBuilder(HEADER).append('\n');
        for (Map.Entry<String, Long> entry : amounts.entrySet()) {
            text.append(entry.getValue()).append(' ');
            text.append(URLEncoder.encode(entry.getKey(), "UTF-8")).append('\n');
        }
        Disk.write(file, text.toString().getBytes(StandardCharsets.UTF_8));
    }
}
