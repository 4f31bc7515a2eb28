<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="vgoal" tests="{{ cases|length }}" failures="{{ failures }}" errors="{{ errors }}">
<testsuite name="{{ suite }}" tests="{{ cases|length }}" failures="{{ failures }}" errors="{{ errors }}" skipped="{{ skipped }}">
{%- for case in cases %}
  <testcase classname="{{ suite }}" name="{{ case.name }}">
    {%- if case.tag %}
    <{{ case.tag }} message="{{ case.message }}">{{ case.story }}</{{ case.tag }}>
    {%- endif %}
    <system-out>{{ case.output }}</system-out>
  </testcase>
{%- endfor %}
</testsuite>
</testsuites>
