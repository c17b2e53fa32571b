#!/usr/bin/env bash
# Checks the APK that build_apk.sh made, with Android's own tools.
. "$(dirname "$0")/common.sh"

need dexdump dexdump
[ -e "$apk" ] || fail "$apk is missing. Run make apk."

apksigner verify "$apk"
zipalign -c 4 "$apk"

badging=$(aapt dump badging "$apk")
for line in "sdkVersion:'24'" "targetSdkVersion:'35'" launchable-activity; do
    [[ $badging == *"$line"* ]] || fail "The APK's manifest lacks $line"
done
[[ $badging != *INTERNET* ]] || fail "The APK asks for the network. Remove that permission."

# From API 30, Android refuses to install an app whose resource table is compressed.
table=$(aapt list -v "$apk" | grep resources.arsc)
[[ $table == *Stored* ]] || fail "resources.arsc is compressed. Link it with -0 arsc."

dexdump -d "$apk" >"$build/work/dexdump.txt"
for class in SensingService {model,accel}/Activity{Feed,Model,Recogniser} \
    model/runtime/SensorAdapter steps/StepsRecogniser; do
    grep -aq "Class descriptor *: 'Lharembed/demo/$class;'" "$build/work/dexdump.txt" ||
        fail "The APK lacks the class harembed/demo/$class."
done
# Robolectric runs on the JDK's library, so it would not notice these.
if grep -am1 -E 'Ljava/(time|nio/file)/' "$build/work/dexdump.txt"; then
    fail "java.time and java.nio.file need API 26. Use java.util and java.io."
fi
echo "apksigner, zipalign, aapt and dexdump accept $apk"
