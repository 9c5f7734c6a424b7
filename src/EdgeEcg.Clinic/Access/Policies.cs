using System.Security.Claims;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;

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

/// <summary>A stricter policy for one handler of a page, where Razor Pages would ignore <c>[Authorize]</c>.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RequiresAttribute(string policy) : Attribute
{
    public string Policy => policy;

    internal sealed class Filter : IAsyncPageFilter
    {
        public Task OnPageHandlerSelectionAsync(PageHandlerSelectedContext context) => Task.CompletedTask;

        public Task OnPageHandlerExecutionAsync(PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
        {
            if (context.HandlerMethod is not { MethodInfo: var handler })
            {
                // Razor Pages would draw the page without having run any handler.
                context.Result = context.ActionDescriptor.HandlerMethods.Count > 0 ? new BadRequestResult() : null;
            }
            else if (GetCustomAttribute(handler, typeof(RequiresAttribute)) is RequiresAttribute stricter
                && !context.HttpContext.User.May(stricter.Policy))
            {
                context.Result = new ForbidResult();
            }

            return context.Result is null ? next() : Task.CompletedTask;
        }
    }
}
