using System.CommandLine;

namespace EdgeEcg.Cli.Commands;

internal static class EnrolCommand
{
    public static Command Create() => new("enrol", "Enrols this device with a clinic.");
}
