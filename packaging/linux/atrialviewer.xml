<?xml version="1.0" encoding="UTF-8"?>
<!-- XML, CSV, MATLAB and HDF5 files mostly hold other things than an ECG, so they are not claimed. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-atrialviewer-session">
    <comment>atrialviewer session</comment>
    <icon name="atrialviewer"/>
    <glob pattern="*.avsession"/>
  </mime-type>
  <mime-type type="text/x-wfdb-header">
    <comment>WFDB recording</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.hea"/>
  </mime-type>
  <mime-type type="application/x-edf">
    <comment>EDF or BDF recording</comment>
    <glob pattern="*.edf"/>
    <glob pattern="*.bdf"/>
    <magic>
      <match type="string" offset="0" value="\377BIOSEMI"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-ishne">
    <comment>ISHNE Holter recording</comment>
    <glob pattern="*.ecg"/>
    <magic>
      <match type="string" offset="0" value="ISHNE1.0"/>
    </magic>
  </mime-type>
</mime-info>
