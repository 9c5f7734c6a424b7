using System.Security.Claims;

namespace EdgeEcg.Clinic.Access;

/// <summary>Who may do what. Every route names one of these, or allows anyone in so many words.</summary>
internal static class Policies
{
    /// <summary>Anyone who is signed in.</summary>
    public const string Staff = "staff";

    /// <summary>Those who may see ECGs and what was found in them.</summary>
    public const string Clinical = "clinical";

    public const string Physician = "physician";

    /// <summary>Those who answer for the quality of the reading.</summary>
    public const string Oversight = "oversight";

    public const string Administrator = "administrator";

    public const string Device = "device";

    public static IReadOnlyDictionary<string, Role[]> Roles { get; } = new Dictionary<string, Role[]>
    {
        [Staff] = [Role.HealthWorker, Role.Physician, Role.Administrator],
        [Clinical] = [Role.HealthWorker, Role.Physician],
        [Physician] = [Role.Physician],
        [Oversight] = [Role.Physician, Role.Administrator],
        [Administrator] = [Role.Administrator],
    };

    public static bool May(this ClaimsPrincipal user, string policy) =>
        Roles[policy].Any(role => user.IsInRole(role.ToString()));

    /// <summary>Where a person lands after signing in.</summary>
    public static string Home(Role role) => Roles[Clinical].Contains(role) ? "/" : "/devices";

    public static string Home(this ClaimsPrincipal user) =>
        Home(user.IsInRole(nameof(Role.Administrator)) ? Role.Administrator : Role.Physician);
}
