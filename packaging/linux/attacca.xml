<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-attacca-project">
    <comment>Attacca project</comment>
    <sub-class-of type="application/json"/>
    <icon name="attacca"/>
    <glob pattern="*.attacca"/>
  </mime-type>
</mime-info>
