using EdgeEcg.Devices;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Doctor;

/// <summary>All of <c>edge-ecg doctor</c>'s checks. It stores no ECG, sends none, and changes no setting.</summary>
internal static class Checkup
{
    /// <param name="report">Hears each check as it ends. The quick ones come first.</param>
    public static async Task RunAsync(
        MonitorSettings settings, int lossSeconds, Action<Check> report, Action<string> tell, CancellationToken stop)
    {
        var host = new HostChecks(settings);
        report(host.Model());
        report(host.Disk());
        var clinic = await new ClinicChecks(settings).RunAsync(stop);
        report(host.Clock(clinic.ClockAhead));
        foreach (var check in clinic.Checks)
        {
            report(check);
        }

        var rig = new FrontEndRig(FrontEndSettings.Options(settings));
        foreach (var check in new FrontEndChecks(rig, settings.State, lossSeconds, tell).Run(stop))
        {
            report(check);
        }
    }
}
