<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="short_lease" is_default_profile="true">
    <rtps><builtin><discovery_config>
      <leaseDuration><sec>3</sec></leaseDuration>
      <leaseAnnouncement><sec>0</sec><nanosec>250000000</nanosec></leaseAnnouncement>
    </discovery_config></builtin></rtps>
  </participant>
  <publisher profile_name="service">
    <qos><reliability><max_blocking_time><sec>10</sec></max_blocking_time></reliability></qos>
  </publisher>
</profiles>
