# A script that writes identity.h for tricolor-cc. ccache knows a compiler by its file, so the
# driver holds a hash of the plugin, and changes whenever the plugin does.
file(SHA256 "${plugin}" hash)
string(SUBSTRING "${hash}" 0 16 hash)
file(WRITE "${header}" "#define TRICOLOR_PLUGIN_HASH \"${hash}\"\n")
