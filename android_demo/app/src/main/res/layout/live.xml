<?xml version="1.0" encoding="utf-8"?>
<ScrollView xmlns:android="http://schemas.android.com/apk/res/android" style="@style/Page">
    <LinearLayout style="@style/Column">
        <TextView android:id="@+id/problem" style="@style/Row.Problem" />
        <TextView android:id="@+id/activity" style="@style/Row.Title" />
        <TextView android:id="@+id/confidence" style="@style/Row.Text" />
        <TextView
            android:id="@+id/no_medical_device"
            style="@style/Row"
            android:text="@string/no_medical_device" />

        <TextView style="@style/Row.Caption" android:text="@string/trace" />
        <harembed.demo.TraceView
            android:id="@+id/trace"
            style="@style/Row"
            android:layout_height="160dp"
            android:contentDescription="@string/trace" />
        <Button android:id="@+id/toggle" style="@style/Row" />

        <TextView android:id="@+id/steps" style="@style/Row.Text" />

        <TextView android:id="@+id/period" style="@style/Row.Caption" />
        <TextView android:id="@+id/totals" style="@style/Row.Text" />

        <TextView android:id="@+id/model" style="@style/Row.Caption" />
        <TextView
            android:id="@+id/set_aside"
            style="@style/Row"
            android:text="@string/lesson_of_another_model" />
        <Button android:id="@+id/open_teach" style="@style/Row" android:text="@string/open_teach" />
        <Button
            android:id="@+id/open_recorder"
            style="@style/Row"
            android:text="@string/open_recorder" />
    </LinearLayout>
</ScrollView>
