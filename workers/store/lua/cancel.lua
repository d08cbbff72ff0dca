-- End a job unless it has ended. Its workers find out at their next heartbeat or report.
if is_active() then end_job('cancelled') end
return answer('ok')
