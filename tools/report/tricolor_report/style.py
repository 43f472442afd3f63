"""The page's style sheet. Every outcome is also named in words, so nothing rests on colour."""

STYLE = """
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --faint: #5b6570; --rule: #d6dbe1;
  --panel: #f5f7f9; --link: #0b5cc4; --target: #fff3bf;
  --kept: #b8281f; --merged: #8a5a00; --removed: #17713a; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12161b; --ink: #dfe5eb; --faint: #98a3ae; --rule: #333c46; --panel: #1c222a;
    --link: #77b3ff; --target: #4a3f10; --kept: #ff8a80; --merged: #e8b84a; --removed: #63cf86; }
}
body { max-width: 72rem; margin: 0 auto; padding: 1rem 1.25rem 4rem; background: var(--page);
  color: var(--ink); font: 15px/1.45 system-ui, sans-serif; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
h3 { font-size: 1rem; position: sticky; top: 0; z-index: 1; margin: 1rem 0 0; padding: .4rem 0;
  background: var(--page); overflow-wrap: anywhere; }
a { color: var(--link); }
code, .excerpt i { font: 13px/20px ui-monospace, monospace; }
small, dt, th, .excerpt i { color: var(--faint); }
dl { display: grid; grid-template-columns: max-content auto; gap: .1rem 1rem; }
dd { margin: 0; }
.kept { color: var(--kept); }
.merged { color: var(--merged); }
.removed { color: var(--removed); }
.badge { border: 1px solid; border-radius: 4px; padding: 0 .35em; font-size: 12px;
  font-weight: 600; white-space: nowrap; }
.bar { display: flex; gap: 2px; height: 12px; margin-top: -.5rem; }
.bar span { background: currentColor; min-width: 2px; }
.warning { border-left: 3px solid var(--merged); padding-left: .6rem; }
figure { margin: 0 0 .75rem; }
svg { display: block; width: 100%; min-width: 46rem; }
svg text { fill: var(--faint); font-size: 12px; }
.used { color: var(--link); }
.line { fill: none; stroke: currentColor; stroke-width: 1.5; stroke-linecap: round; }
.grid { stroke: var(--rule); }
.band { fill: var(--faint); opacity: .15; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; }
th, td { padding: .3rem 1.1rem .3rem 0; border-bottom: 1px solid var(--rule); text-align: left;
  vertical-align: top; }
td code { display: block; min-width: 18rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.n { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.excerpt { border: 1px solid var(--rule); border-radius: 4px; margin-bottom: .5rem; }
.excerpt > div { display: flex; scroll-margin-top: 30vh; }
.excerpt i { flex: 0 0 4.2em; padding-right: 1em; text-align: right; user-select: none; }
.excerpt code { white-space: pre-wrap; overflow-wrap: anywhere; }
.site, .note { background: var(--panel); }
.note { font-size: 13px; line-height: 20px; }
.note > span { padding-left: 2em; overflow-wrap: anywhere; }
.site:target { background: var(--target); }
#only-kept:checked ~ section .gone { display: none; }
"""
