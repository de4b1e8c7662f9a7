#!/bin/sh
# Usage: embed.sh index.html page.js > assets.cpp
set -eu
printf '#include "daemon/page/assets.hpp"\nstd::string vgac::service::page_html() { return R"page('
sed -e '/<script src="page.js"/{s/.*/<script type="module">/' -e "r $2" -e 'a </script>' -e '}' "$1"
printf ')page"; }\n'
