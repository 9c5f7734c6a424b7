using System.CommandLine;

namespace EdgeEcg.Cli.Commands;

internal static class DoctorCommand
{
    public static Command Create() => new("doctor", "Checks the device, and says how to mend each fault.");
}
