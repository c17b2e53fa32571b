<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">harembed</string>
    <string name="channel">Recognition and recording</string>
    <string name="start">Start</string>
    <string name="stop">Stop</string>

    <!-- The live screen -->
    <string name="stopped">Stopped</string>
    <string name="listening">Listening…</string>
    <string name="no_activity">No activity</string>
    <string name="other_movement">other movement</string>
    <string name="window">Latest window: %1$s, %2$d%% confidence</string>
    <string name="window_without_activity">Latest window: no activity</string>
    <string name="trace">Magnitude of acceleration (SMV)</string>
    <string name="g">%1$d g</string>
    <string name="today">Today</string>
    <string name="steps_today">Steps today: %1$,d</string>
    <string name="total">%1$s: %2$.1f min</string>
    <string name="no_totals">Nothing yet</string>
    <string name="model_six_axes">The model reads the accelerometer and gyroscope at %1$d Hz.</string>
    <string name="model_three_axes">The model reads the accelerometer at %1$d Hz.</string>
    <string name="model_no_gyroscope">This phone has no gyroscope, so an accelerometer-only model runs, at %1$d Hz.</string>
    <string name="model_without_gravity">%1$s Gravity is removed first, as in its training data.</string>
    <string name="open_recorder">Record your own data</string>

    <!-- Gestures -->
    <string name="last_gesture">Last: %1$s, %2$d%% confidence, at %3$s, for %4$.1f s</string>
    <string name="gestures">Counts</string>
    <string name="gestures_since">Counts since %1$s</string>
    <string name="count">%1$s: %2$d</string>
    <string name="no_medical_device">This is no medical device. It can miss a fall, and it calls nobody.</string>

    <!-- Teaching -->
    <string name="open_teach">Teach it how you move</string>
    <string name="lesson_of_another_model">What you taught an earlier model is kept, but does not apply to this one.</string>
    <string name="teach">Teach</string>
    <string name="teach_steps">Pick an activity, and tap Teach. You have %1$d s to turn the screen off, put the phone where you carry it, and get going.\n\nIt buzzes once. Keep going for %2$d s, until it buzzes twice. Five short buzzes mean that it failed.</string>
    <string name="teach_advice">Teach every activity that the app confuses. If it takes your walking for climbing stairs, teach both: teaching only one does not help. Teaching an activity again adds to what it has learned.</string>
    <string name="taught_row">%1$s (taught)</string>
    <string name="counting_down">Put the phone away: teaching %1$s in %2$d s</string>
    <string name="teaching">Teaching %1$s: %2$d s to go</string>
    <string name="taught">Learned %1$s.</string>
    <string name="nothing_taught">Nothing was taught.</string>
    <string name="teaching_interrupted">Nothing was taught, because sensing was interrupted. Try again.</string>
    <string name="teaching_too_quiet">Nothing was taught, because this model ignores so little movement. Carry the phone while you do the activity.</string>
    <string name="forget">Forget</string>
    <string name="confirm_forgetting">Forget all the activities that you have taught this model? Totals and recordings stay.</string>

    <!-- The recorder -->
    <string name="recorder">Recorder</string>
    <string name="label">Label: what you will be doing</string>
    <string name="choose">Choose</string>
    <string name="subject">Subject: who carries the phone</string>
    <string name="label_needed">Give a label, as one line of text.</string>
    <string name="subject_needed">Give a subject, as one line of text. Models are scored on people they have not seen.</string>
    <string name="by_pocket">Start in the pocket, and stop out of it</string>
    <string name="no_proximity">A start in the pocket needs a proximity sensor, and this phone has none</string>
    <string name="trimming">The first and last 5 s, when you handle the phone, are left out.</string>
    <string name="record">Record</string>
    <string name="waiting_for_pocket">Put the phone in a pocket</string>
    <string name="settling">Recording starts after 5 s</string>
    <string name="recording">Recording %1$s: %2$d s kept</string>
    <string name="kept">Kept %1$d s in %2$s</string>
    <string name="nothing_kept">Nothing was kept. A recording must last more than 10 s.</string>

    <!-- The recordings -->
    <string name="recordings">Recordings</string>
    <string name="no_recordings">Nothing has been recorded yet.</string>
    <string name="file">%1$s\n%2$s</string>
    <string name="save_all">Save all as zip</string>
    <string name="share_all">Share all</string>
    <string name="share">Share</string>
    <string name="delete">Delete</string>
    <string name="confirm_deletion">Delete %1$s for good?</string>
    <string name="saved">Saved</string>

    <!-- Problems -->
    <string name="problem">%1$s\nTap to dismiss.</string>
    <string name="permission_needed">Android lets the app sense with the screen off only if it has the Physical activity permission. Allow that in the app\'s settings, then start again.</string>
    <string name="open_settings">Settings</string>
    <string name="start_refused">Android refused to start sensing (%1$s). Start again from this screen.</string>
    <string name="sensor_failed">A sensor is missing or would not start. Restart the phone, and try again.</string>
    <string name="no_linear_acceleration">The model was trained on acceleration without gravity, and this phone has no linear acceleration sensor to give that. Record data with this app, and train a model on it.</string>
    <string name="totals_not_saved">Today\'s totals could not be saved (%1$s). Free some space: the app keeps trying.</string>
    <string name="totals_set_aside">Today\'s totals could not be read (%1$s), and start again from zero. The file is kept as %2$s.</string>
    <string name="recording_not_written">A recording could not be written to its end (%1$s). The rows before that are kept. Free some space, and record again.</string>
    <string name="teaching_killed">The app was stopped while you were teaching, so nothing was taught. Teach that activity again.</string>
    <string name="lesson_not_saved">What you just taught could not be saved (%1$s), and is not used. Free some space, and teach that activity again.</string>
    <string name="lesson_set_aside">What you taught could not be read (%1$s), and is not used. The file is kept as %2$s. Teach again.</string>
    <string name="not_forgotten">What you taught could not be deleted (%1$s), and is still used. Try again.</string>
    <string name="not_saved">The zip could not be saved (%1$s). The recordings are still here: choose another place.</string>
    <string name="not_deleted">The recording could not be deleted (%1$s). Try again.</string>
</resources>
