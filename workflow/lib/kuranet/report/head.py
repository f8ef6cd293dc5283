"""The start of the report's page: what it may load, and how it looks on screen and on paper."""

HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light; }
body {
  font: 1rem/1.5 system-ui, sans-serif;
  color: #1a1a1a;
  background: white;
  max-width: 48rem;
  margin: 1.25rem auto 2rem;
  padding: 0 1rem;
  overflow-wrap: anywhere;
}
h1 { font-size: clamp(1.2rem, 5vw, 1.6rem); line-height: 1.25; margin: 0; }
header:not(:first-child) { margin-top: 3rem; }
header p { margin: 0.6rem 0; }
h2 { font-size: 1.2rem; margin: 2rem 0 0.5rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 0.9rem; margin: 1rem 0 0.25rem; }
h1, h2, h3, summary { break-after: avoid; break-inside: avoid; }
table { border-collapse: collapse; font-size: 0.9rem; break-inside: avoid; }
.wide { overflow-x: auto; overflow-wrap: normal; }
.wide td { white-space: nowrap; }
th, td { padding: 0.1rem 0.5rem; text-align: right; border-bottom: 1px solid #ddd; }
sub { line-height: 0; }
figure { margin: 1rem 0 1.5rem; break-inside: avoid; }
img { display: block; width: 100%; }
.wide img { min-width: 34rem; }
.tiles { display: flex; flex-wrap: wrap; justify-content: center; }
.tiles img { flex: 1 1 19rem; width: 19rem; min-width: 0; max-width: 25rem; }
aside { margin: 0.3rem 0; padding: 0.2rem 0.6rem; border-left: 4px solid #d55e00; background: #fdf3ea; }
aside, figcaption { font-size: 0.9rem; }
figcaption { color: #444; margin-top: 0.25rem; }
details { margin: 0.75rem 0; }
summary { cursor: pointer; color: #005a8c; }
pre { white-space: pre-wrap; background: #f3f3f3; padding: 0.75rem; font-size: 0.85rem; break-inside: avoid; }
pre span { display: inline-block; }

@page { margin: 18mm; }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }
  img { max-height: 195mm; object-fit: contain; }
  .tiles img { flex: none; width: 50%; }
  .wide { overflow: visible; }
  table { font-size: 8.5pt; }
  aside, figcaption, pre { font-size: 9pt; }
  summary { color: inherit; font-weight: bold; list-style: none; }
  /* Paper cannot be clicked. */
  details::details-content { content-visibility: visible; }
}
</style>"""
