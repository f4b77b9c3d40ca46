"""Reading SCXML (W3C Recommendation, 2015) as a chart. scxml_format.py lists the steps."""
