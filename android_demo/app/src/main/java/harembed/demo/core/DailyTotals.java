package harembed.demo.core;

import java.io.File;
import java.io.IOException;
import java.text.SimpleDateFormat;
import java.util.Date;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;

/**
 * Today's amount for each label, such as the milliseconds of an activity, kept in one file for each
 * local date. Any thread may use it.
 */
public final class DailyTotals {
    private static final long SAVE_EVERY_MILLIS = 30_000;
    private static final long MINUTE_MILLIS = 60_000;

    private final File folder;
    private final long saveEvery;
    private final LongSupplier clock;
    private final Problems problems;
    private Map<String, Long> amounts = new TreeMap<>();
    private File file;
    private long minute;
    private long unsaved;

    /** For amounts in milliseconds. */
    public DailyTotals(File folder, LongSupplier clock, Problems problems) {
        this(folder, SAVE_EVERY_MILLIS, clock, problems);
    }

    /** A killed process loses less than saveEvery. The clock gives milliseconds since 1970. */
    public DailyTotals(File folder, long saveEvery, LongSupplier clock, Problems problems) {
        this.folder = folder;
        this.saveEvery = saveEvery;
        this.clock = clock;
        this.problems = problems;
    }

    public synchronized void add(String label, long more) {
        followDate();
        amounts.merge(label, more, Long::sum);
        unsaved += more;
        if (unsaved >= saveEvery) {
            save();
        }
    }

    /** Including the labels of a model that was in use earlier today. */
    public synchronized Map<String, Long> today() {
        followDate();
        return new TreeMap<>(amounts);
    }

    /** After a failure the totals are still in memory, and the next save tries again. */
    public synchronized void save() {
        if (unsaved == 0) {
            return;
        }
        try {
            TotalsFile.write(file, amounts);
            unsaved = 0;
        } catch (IOException failure) {
            problems.totalsNotSaved(failure);
        }
    }

    /** In every time zone, the date changes on a whole minute. */
    private void followDate() {
        long now = clock.getAsLong();
        if (file != null && now / MINUTE_MILLIS == minute) {
            return;
        }
        minute = now / MINUTE_MILLIS;
        String date = new SimpleDateFormat("yyyy-MM-dd", Locale.US).format(new Date(now));
        File current = new File(folder, date + ".txt");
        if (!current.equals(file)) {
            save();
            unsaved = 0;
            file = current;
            amounts = load(now);
        }
    }

    /** A damaged file, or one from a later release, is moved rather than written over. */
    private Map<String, Long> load(long now) {
        try {
            return file.exists() ? TotalsFile.read(file) : new TreeMap<>();
        } catch (IOException unreadable) {
            File aside = new File(file.getPath() + ".unread-" + now);
            try {
                Disk.rename(file, aside);
                problems.totalsSetAside(aside.getName(), unreadable);
            } catch (IOException failure) {
                problems.totalsNotSaved(failure);
            }
            return new TreeMap<>();
        }
    }
}
