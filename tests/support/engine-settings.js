/** No test may reach the engine that the shell is set up for, except through tests/lab. */
module.exports = function hideEngineSettings() {
  for (const name of Object.keys(process.env)) if (/^(OVIRT_|PULUMI_OVIRT_LAB$)/.test(name)) delete process.env[name];
};
